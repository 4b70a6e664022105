"""The papers' estimators, pivots and intervals, as plain functions of arrays.

There is one file for each paper, named as its report is, and one for Lawless's conditional method.
Each follows its paper's order, and each function's docstring gives the equation's number and its
formula, so that the file can be checked line by line beside the paper.

==============  =====================================================================
``lawless``     The exact conditional interval, which is wbcore's default
``yang2007``    The naive and the adjusted chi-square intervals
``jafari2015``  Intervals and joint regions from record values
``hong2008``    Normal and likelihood bands for quantiles and for the fraction failed
``motaei2013``  The posterior, its shortest intervals, and Chen's joint region
``chiu2006``    Pivots that predict the later failures of a test
==============  =====================================================================

The fraction failed by time t is ``1 - exp(-(t / scale) ** shape)``. The observations of a sample
run along the last axis of an array. Any axes before it are a batch of samples, so the function that
answers an example also fills a simulated table. An interval is returned as ``(low, high)``.
"""
