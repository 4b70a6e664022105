"""Each layout that people keep gives the lives that it means. A slash ends a line of a file."""

import re

import pandas as pd
import pytest

import wbcore as wb


def file(text):
    return text.replace(" / ", "\n") + "\n"


FOUR = "310 480+ 725 990+"
INSPECTED = "3x0-250 6x250-500 4x500-750 27x750+"


@pytest.mark.parametrize(
    ("header", "failed", "running", "encoding"),
    [
        ("Betriebsstunden;Zustand", "ausgefallen", "nicht ausgefallen", "cp1252"),
        ("Schwingspielzahl;Bemerkung", "Bruch", "kein Bruch", "cp1252"),
        ("Laufzeit [h];Ausgefallen", "ja", "nein", "utf-8"),
        ("Laufleistung;Ausfall", "WAHR", "FALSCH", "utf-8"),
        ("Durée (h);État", "Défaillance", "Censuré", "cp1252"),
        ("Heures;Résultat", "En panne", "En service", "cp1252"),
        ("Tiempo de falla;Condición", "Falló", "No falló", "cp1252"),
        ("Ciclos;Censurado", "No", "Sí", "utf-8"),
        ("Tempo até a falha;Situação", "Falha", "Suspensão", "cp1252"),
        ("Ore di funzionamento;Stato", "Guasto", "Funzionante", "utf-8"),
        ("Uren;Toestand", "Defect", "In bedrijf", "utf-8"),
        ("Czas pracy;Stan", "uszkodzony", "sprawny", "cp1250"),
        ("Наработка, ч;Состояние", "отказ", "работает", "cp1251"),
        ("寿命(小时),状态", "故障", "正常", "gbk"),
        ("失效时间,是否失效", "是", "否", "gbk"),
        ("时间,类型", "失效", "右删失", "utf-8"),
        ("時間,狀態", "失效", "未失效", "cp950"),
        ("時間,状態", "故障", "打ち切り", "cp932"),
        ("稼働時間,区分", "故障", "稼働中", "euc_jp"),
        ("サイクル数,結果", "破断", "未破断", "cp932"),
        ("Horas;Censura", "No", "Sí", "utf-8"),
        ("時間,状態", "故障あり", "故障なし", "utf-8"),
        ("Hours,Still working", "No", "Yes", "utf-8"),
        ("Hours,Outcome", "failed", "still running", "utf-8"),
        ("Hours,Condition", "Broken", "No failure", "utf-8"),
        ("Hours,Result", "NG", "OK", "utf-8"),
        ("Hours,F/S", "F", "S", "utf-8"),
        ("Hours,Censor", "F", "C", "utf-8"),
        ("Hours,Failed?", "Y", "N", "utf-8"),
        ("Hours,Status (1=failed 0=running)", "1", "0", "utf-8"),
        ("Hours,Code (0 = failure)", "0", "1", "utf-8"),
        ("Odometer,Failure mode", "Seal", "running", "utf-8"),
        ("Cycles,Date failed", "2024-03-01", "", "utf-8"),
    ],
)
def test_a_status_in_other_words(lives, header, failed, running, encoding):
    rows = zip((310, 480, 725, 990), (failed, running) * 2, strict=True)
    separator = ";" if ";" in header else ","
    text = "\n".join([header, *(f"{time}{separator}{word}" for time, word in rows)])
    assert lives(text.encode(encoding)) == FOUR


@pytest.mark.parametrize(
    "name",
    [
        "No. of units",
        "# of items",
        "Number of specimens",
        "Qty.",
        "Frequencies",
        "Stückzahl",
        "Cantidad",
        "Quantité",
        "Quantidade",
        "Количество",
        "数量",
        "台数",
        "Case weight",
        "Number of observations",
        "Nb de pièces",
    ],
)
def test_a_count_under_another_name(lives, name):
    assert lives(file(f"Hours,Status,{name} / 5,F,3 / 7,S,40")) == "3x5 40x7+"


@pytest.mark.parametrize(
    "text",
    [
        "Hours / 310 / 480+ / 725 / 990 +",
        "Life / 310 / >480 / 725 / ≥ 990",
        "310 / 480+ / 725 / 990+",
        "Hours / 310 / 480* / 725 / 990*",
        "Hours / 310 / 480 (S) / 725 / 990 S",
        "Hours / 310 F / 480 S / 725 F / 990 S",
        "Life / 310 h / 480+ h / 725 hrs / 990 h+",
        "Life;Status / 310h;F / 480h;S / 725h;F / 990h;S",
        "Strength,Status / 310 MPa,F / 480 MPa,S / 725 MPa,F / 990 MPa,S",
        "Hours,Status / 310:00:00,F / 480:00,S / 725:00:00,F / 990:00,S",
        "Hours,Status / 12 days 22:00:00,F / 20 days,S / 30d 5h,F / P41DT6H,S",
        "Time,Unit,Status / 310,h,F / 20,days,S / 43500,min,F / 990,h,S",
        "Failures,Suspensions / 310,480 / 725,990",
        "Time to failure (h),Running hours / 310,480 / 725,990",
        "Ausfallzeit;Zensiert / 310;480 / 725;990",
        "Serial,Hours at failure,Hours survived / a1,310, / a2,,480 / a3,725, / a4,,990",
        "failures,right censored / 310,480 / 725,990",
        "Hours,Failed,Suspended / 310,1,0 / 480,0,1 / 725,1,0 / 990,0,1",
        "category,time,quantity / F,310,1 / C,480,1 / F,725,1 / C,990,1",
        "State F or S,Time to F or S (hr),Subset ID 1 / F,310, / S,480, / F,725, / S,990,",
        '"time" "event" / "1" 310 1 / "2" 480 0 / "3" 725 1 / "7" 990 0',
        '"time","event" / "1",310,1 / "2",480,0 / "3",725,1 / "4",990,0',
        '"","time","event" / "1",310,1 / "2",480,0 / "3",725,1 / "4",990,0',
        "  time event / 1  310 1 / 2  480 0 / 3  725 1 / 4  990 0",
        "| Hours | Status | / |---|---| / | 310 | F | / | 480 | S | / | 725 | F | / | 990 | S |",
        "Rig 4, May / Load = 3 kN on 4 units /  / Life in hours    Final state / ===== / "
        "310    failed / 480    not failed / 725    failed / 990    not failed",
        "Test of 4 seals at 80 C / run by the lab / Hours Status / 310 F / 480 S / 725 F / 990 S",
        "Project,Alpha / Voltage,34 / Started,2024-01-05 /  / Hours,Status / "
        "310,F / 480,S / 725,F / 990,S",
        "Time to,Censoring / failure,indicator / 310,F / 480,S / 725,F / 990,S",
        "Time,Status / (h), / 310,F / 480,S / 725,F / 990,S",
        "Hours,310,480,725,990,, / Status,F,S,F,S,,",
        "Hours,Status / 310,F / 480,S / 725,F / 990,S /  / F = failed; S = suspended",
        "Nr;Stunden;Status / 1;310;F / 2;480;S / 3;725;F / 4;990;S / Summe;2505; / Mittelwert;626;",
        "Unit,Hours,Status / 1,310,F / 2,480,S / 3,725,F / 4,990,S / Yhteensä,2505,",
        "Unit,Hours,Status / 1,310,F / 2,480,S / 3,725,F / 4,990,S / ,2505,",
        "Hours,Status / 310,F / 480,S / 725,F / 990,S / 2505,Total",
        "Hours,Status / 310,F / 480,S / 725,F / 990,S / Mean life,626 / Weibull slope,2.1",
        "Rig,Hours,Status / A,310,F / A,480,S / A Total,790, / B,725,F / B,990,S / "
        "B Total,1715, / Grand Total,2505,",
        "Hours,Status / 310,F / 480,S / Hours,Status / 725,F / 990,S",
    ],
)
def test_four_lives_in_many_layouts(lives, text):
    assert lives(file(text)) == FOUR


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Units / 0-250,3 / 250-500,6 / 500-750,4 / 750+,27",
        "Interval,Qty / <250,3 / 250 – 500,6 / 500 to 750,4 / over 750,27",
        'Hours,n / "(0, 250]",3 / "(250, 500]",6 / "(500, 750]",4 / "(750, inf]",27',
        "Von;Bis;Anzahl / 0;250;3 / 250;500;6 / 500;750;4 / 750;;27",
        "Desde (h);Hasta (h);Cantidad / 0;250;3 / 250;500;6 / 500;750;4 / 750;;27",
        "时间下限,时间上限,数量 / 0,250,3 / 250,500,6 / 500,750,4 / 750,,27",
        "Min hours,Max hours,Count / 0,250,3 / 250,500,6 / 500,750,4 / 750,,27",
        "Load low (kN),Load high (kN),Count / 0,250,3 / 250,500,6 / 500,750,4 / 750,,27",
        "Start,End,Freq / *,250,3 / 250,500,6 / 500,750,4 / 750,*,27",
        "Freq,End,Start / 3,250,* / 6,500,250 / 4,750,500 / 27,*,750",
        "Last OK,Found failed,Qty / ,250,3 / 250,500,6 / 500,750,4 / 750,,27",
        "Qty,Last inspection,State,Time / 3,0,F,250 / 6,250,F,500 / 4,500,F,750 / 27,,S,750",
        "From,To,Count / 0 h,250 h,3 / 250 h,500 h,6 / 500 h,750 h,4 / 750 h,,27",
        "Hours,,Number / From,To,of units / 0,250,3 / 250,500,6 / 500,750,4 / 750,,27",
        "Hours,On test,Failed / 250,40,3 / 500,37,6 / 750,31,4",
        "Readout (h),Sample size,Rejects / 0,40,0 / 250,40,3 / 500,37,6 / 750,31,4",
        "Hours,Failures,Survivors / 250,3,37 / 500,6,31 / 750,4,27",
        "Hours,Pass,Fail / 250,37,3 / 500,31,6 / 750,27,4",
        "Hours,Units,Cumulative failures / 250,40,3 / 500,40,9 / 750,40,13",
        "Stunden;Anzahl;Ausfälle / 250;40;3 / 500;37;6 / 750;31;4",
        "From,To,Failures,Withdrawn / 0,250,3,0 / 250,500,6,0 / 500,750,4,27",
        "Interval,At risk,Deaths / 0-250,40,3 / 250-500,37,6 / 500-750,31,4",
    ],
)
def test_inspections_in_many_layouts(lives, text):
    assert lives(file(text)) == INSPECTED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hours,No. failed,No. suspended / 5,2, / 7,1,3 / 9,,4", "2x5 7 3x7+ 4x9+"),
        ("Strength,Failures,Survivals,Runouts / 5,3,,0 / 7,0,,3", "3x5 3x7+"),
        ("Hours,At risk,Failures / 5,20,2 / 7,15,1", "2x0-5 5-7 3x5+ 14x7+"),
        ("time,n.risk,n.event / 5,4,1 / 7,2,1", "5 5+ 7 7+"),
        ("Failure time,Qty,Suspension time,Qty / 5,2,9,7 / 7,3,,", "2x5 3x7 7x9+"),
        ("Hours,Cumulative failures,Suspended / 5,2,0 / 7,5,1 / 9,5,4", "2x5 3x7 7+ 4x9+"),
        ("Stress (MPa),Nf / 300,41200 / 300,65500 / 300,93800", "41200 65500 93800"),
        ('t / "(0,5]" / "(2,7+]" / "(3,9]"', "5 7+@2 9@3"),
        ("Hours / 5- / 7 / 9+", "0-5 7 9+"),
        ("Minutes / 5:30 / 7:15", "5.5 7.25"),
        ("Zeit;Status / 1,5 h;F / 2,25 h;S", "1.5 2.25+"),
        ("km / 100 mi / 200 km / 300", "160.934 200 300"),
        ("5,7,9,12,15,20", "5 7 9 12 15 20"),
        ("Failure no.,Hours / 1,50 / 2,130 / 3,400", "50 130 400"),
        ("Hours,Bemerkung / 5,Durchläufer / 7,Durchläufer", "5+ 7+"),
        ("Cycles,Run-out / 5,0 / 7,1", "5 7+"),
        ("Month,Feb,Mar,Shipped / Jan,2,5,100", "2x0-1 5x1-2 93x2+"),
        ("Hours,Runout / 5,0.02 / 7,0.05", "5 7"),
        ("Hours,Runout / 5, / 7,", "5 7"),
        ("Hours,Status,100 h / 5,F,a / 7,S,b", "5 7+"),
        ("Hours,Failed,Removed,Remaining / 5,2,0,48 / 7,5,3,40", "2x0-5 5x5-7 43x7+"),
        ("Hours,Units,Failures / 7,48,5 / 5,50,2", "2x0-5 5x5-7 43x7+"),
        (
            "Temp,Hours,Units,Fails / 85,5,50,1 / 125,5,50,4 / 85,7,49,2 / 125,7,46,9",
            "0-5 4x0-5 2x5-7 9x5-7 37x7+ 47x7+",
        ),
        ("Hours,F,S / 5,4,0 / 7,0,3", "4x5 3x7+"),
        ("Failure times,Censoring times / 5,6 / 7,", "5 6+ 7"),
        ("Failures / 50 / 70", "50 70"),
        ("Hours / 1800 s / 90 min / 2 d / 1 wk / 2 months / 1 yr", "0.5 1.5 48 168 1461 8766"),
        ("Age,Entry,Unit / 50,10,h / 3,1,days", "50@10 72@24"),
        ("Installed,Failed / 30/12/99,14/01/00", "15"),
        ("Life,Unit / 5,kcycles / 70000,cycles / 9,kcycles", "5 9 70"),
        ("Nombre,Horas / Ana,5 / Luis,7", "5 7"),
        ("Name,Cycles / A,5 / B,7 / C,12 / Mean,8 / StdDev,3.6 / CoV,0.45", "5 7 12"),
        ("Load,Hours / Min,5 / Min,7 / Max,9 / Max,12", "5 7 9 12"),
        ("Hours,Test duration / 5,100 / 7,100 / 9,100", "5 7 9"),
        ("Year,Rainfall / 1990,5.5 / 1991,7.25 / 1992,9", "5.5 7.25 9"),
    ],
)
def test_other_tables(lives, text, expected):
    assert lives(file(text)) == expected


RETURNS = "2x0-1 0-1 3x0-1 5x1-2 4x1-2 197x1+ 6x2-3 145x2+ 87x3+"


@pytest.mark.parametrize(
    "text",
    [
        "Month,Sold,Dec,Jan,Feb / Nov,100,2,5,6 / Dec,150,,1,4 / Jan,200,,,3",
        "Month,Sold,Nov,Dec,Jan / Nov,100,2,5,6 / Dec,150,,1,4 / Jan,200,,,3",
        "Month,Sold,Dec,Jan,Feb / Nov,100,2,5,6 / Dec,150,0,1,4 / Jan,200,0,0,3",
        "Monat;Geliefert;Feb;März;Apr / Januar;100;2;5;6 / Februar;150;-;1;4 / März;200;-;-;3",
        "Shipped in,Qty,2024-02,2024-03,2024-04 / 2024-01,100,2,5,6 / 2024-02,150,,1,4 / "
        "2024-03,200,,,3",
        "Period,Quantity in-service,Feb-24,Mar-24,Apr-24,Total / Jan-24,100,2,5,6,13 / "
        "Feb-24,150,,1,4,5 / Mar-24,200,,,3,3 / Total,450,2,6,13,21",
        ",,Returns,, / Ship month,Units,Feb 2024,Mar 2024,Apr 2024 / Jan 2024,100,2,5,6 / "
        "Feb 2024,150,,1,4 / Mar 2024,200,,,3",
        "Apr,Mar,Feb,Shipped,Ship month / 6,5,2,100,Jan / 4,1,,150,Feb / 3,,,200,Mar",
        "Month,Sold,Dec,Jan,Feb / Jan,200,,,3 / Dec,150,,1,4 / Nov,100,2,5,6",
        "Cumulative returns / Month,Sold,Dec,Jan,Feb / Nov,100,2,7,13 / Dec,150,,1,5 / Jan,200,,,3",
        "Lot,Shipped,1,2,3 / A,100,2,5,6 / B,150,,1,4 / C,200,,,3",
        "Lot,Shipped,Month 1,Month 2,Month 3 / A,100,2,5,6 / B,150,1,4, / C,200,3,,",
        "Week,Built,W2,W3,W4 / W1,100,2,5,6 / W2,150,,1,4 / W3,200,,,3",
        "Quarter,Sales,Q4 2023,Q1 2024,Q2 2024 / Q3 2023,100,2,5,6 / Q4 2023,150,,1,4 / "
        "Q1 2024,200,,,3",
        "Year,Sold,2021,2022,2023 / 2020,100,2,5,6 / 2021,150,,1,4 / 2022,200,,,3",
        "出荷月,出荷数,2月,3月,4月 / 1月,100,2,5,6 / 2月,150,,1,4 / 3月,200,,,3",
        "Ship,Qty,01/02/2024,01/03/2024,01/04/2024 / 01/01/2024,100,2,5,6 / "
        "01/02/2024,150,,1,4 / 01/03/2024,200,,,3",
        "Ship,Return1,Return2,Return3 / 100,2,5,6 / 150,,1,4 / 200,,,3",
    ],
)
def test_a_chart_of_returns(lives, text):
    assert sorted(lives(file(text)).split()) == sorted(RETURNS.split())


def test_a_chart_with_a_month_of_no_shipment_and_cells_of_no_return(lives):
    text = "Month,Sold,Feb,Mar,Apr / Jan,100,,5,6 / Mar,200,,,3 / Apr,50,,,"
    assert lives(file(text)) == "3x0-1 50x0+ 5x1-2 197x1+ 6x2-3 89x3+"


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Installed,Failed", "2023-01-15,2023-03-20 / 2023-02-01,2024-02-01 / 2024-05-31,"),
        ("In service,Date of failure", "15/01/2023,20/03/2023 / 1/2/2023,1/2/2024 / 31/5/2024,"),
        ("Start,Failure date", "1/15/23,3/20/23 / 2/1/23,2/1/24 / 5/31/24,"),
        ("Einbaudatum;Ausfalldatum", "15.01.2023;20.03.2023 / 01.02.2023;01.02.2024 / 31.05.2024;"),
        ("Sold,Returned", "15-Jan-23,20-Mar-23 / 1 Feb 2023,1st February 2024 / 31-MAY-2024,"),
        ("From;To", "Jan 15, 2023;March 20, 2023 / Feb 1, 2023;Feb 1, 2024 / May 31, 2024;"),
        ("Pose;Panne", "15 janv. 2023;20 mars 2023 / 1 févr. 2023;1 février 2024 / 31 mai 2024;"),
        ("安装日期,故障日期", "2023年1月15日,2023年3月20日 / 2023/2/1,2024/2/1 / 2024.05.31,"),
        ("Install date,Failure date", "44941,45005 / 44958,45323 / 45443,"),
        ("Install date,Failure date", "20230115,20230320 / 20230201,20240201 / 20240531,"),
        (
            "Start time,Failure time",
            "2023-01-15T08:00:00Z,2023-03-20T10:00+02:00 / 2023-02-01 1:30 PM,2024-02-01 13:30 / "
            "2024-05-31 00:00:00,",
        ),
        ("Failed on,Asennettu", "2023-03-20,2023-01-15 / 2024-02-01,2023-02-01 / ,2024-05-31"),
        (
            "Built,Installed,Failed,Repair hours",
            "2022-12-01,2023-01-15,2023-03-20,4 / 2022-11-01,2023-02-01,2024-02-01,2 / "
            "2024-01-01,2024-05-31,,",
        ),
        (
            "Installed,Removed,Status",
            "2023-01-15,2023-03-20,F / 2023-02-01,2024-02-01,F / 2024-05-31,2024-06-30,S",
        ),
        (
            "Installed,Failure date,Removal date",
            "2023-01-15,2023-03-20, / 2023-02-01,2024-02-01,2024-02-03 / 2024-05-31,,2024-06-30",
        ),
        (
            "Date in service,Status,Date",
            "2023-01-15,Failed,2023-03-20 / 2023-02-01,Failed,2024-02-01 / 2024-05-31,Running,",
        ),
    ],
)
def test_ages_from_dates(read, lives, header, rows):
    sample = read(file(f"{header} / {rows}"), as_of="2024-06-30")
    assert (lives(sample), sample.unit) == ("30+ 64 365", "days")


def test_ages_from_calendar_years(lives):
    assert lives(file("Year laid,Year failed / 1960,1995 / 1971,"), as_of=2020) == "35 49+"


def test_a_failure_on_the_first_day_lies_within_that_day(read, lives):
    sample = read(file("Installed,Failed / 2023-01-15,2023-01-15 / 2023-01-15,2023-01-19"))
    assert lives(sample) == "0-1 4"
    assert "within the first day" in sample.doubts[0]


def test_a_fleet_with_no_failure_date_yet(lives):
    text = file("Install date,Failure date / 2024-06-01, / 2024-06-20,")
    assert lives(text, as_of="30 June 2024") == "10+ 29+"


def test_the_columns_of_pandas(lives):
    starts = pd.to_datetime(["2023-01-15", "2023-02-01", "2024-05-31"])
    ends = pd.Series(pd.to_datetime(["2023-03-20", "2024-02-01", None]))
    frame = pd.DataFrame({"installed": starts, "failed": ends})
    assert lives(wb.read(frame, as_of=pd.Timestamp("2024-06-30"))) == "30+ 64 365"
    durations, failed = pd.to_timedelta([36, 6, 240], "h"), pd.array([True, True, False], "boolean")
    frame = pd.DataFrame({"duration": durations, "event": failed})
    assert lives(wb.read(frame)) == "0.25 1.5 10+"
    assert lives(wb.read(frame.rename(columns={"duration": "hours"}))) == "6 36 240+"
    frame = pd.DataFrame({"t": pd.array([5, 7], "Int64"), "state": pd.Categorical(["F", "S"])})
    assert lives(wb.read(frame)) == "5 7+"
    assert lives(wb.read(frame.set_index("t"))) == "5 7+"
    binned = pd.DataFrame({"hours": pd.cut([3, 4, 15], [0, 10, 20])}).value_counts().reset_index()
    assert lives(wb.read(binned)) == "2x0-10 10-20"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Hours,Status / 100,F / 200,F / 250,S", {"rounded": 100}, "50-150 150-250 250+"),
        ("Hours,Status / 100,F / 200,F / 250,S", {"inspected_every": 100}, "0-100 100-200 250+"),
        ("Years / 0 / 1", {"rounded": 1}, "0-0.5 0.5-1.5"),
        ("Hours / 100 / 200", {"inspected_every": 100, "n": 5}, "0-100 100-200 3x200+"),
        ("Hours,Entry / 100,80 / 200,0", {"rounded": 100}, "80-150@80 150-250"),
        ("Hours,Failures / 5,2 / 7,3 / 9,0", {"n": 20}, "2x5 3x7 15x9+"),
        ("Hours,Lot / 5,A / 7,B / 9,a / 11,C", {"where": "lot=A"}, "5 9"),
        ("Hours,Lot / 5,A / 7,B / 9,A / 11,C", {"where": ["Lot=B", "Lot=C"]}, "7 11"),
        ("Hours,Lot / 5,A / 7,B / 9,A / 11,C", {"where": "Lot=B,C"}, "7 11"),
        ("Hours,Lot / 5,A+ / 7,A- / 9,A+ / 11,", {"where": ["Lot!=A-", "Lot!="]}, "5 9"),
        ("Hours,kV,Lot / 5,30.0,A / 7,34,A / 9,30,B", {"where": {"kV": 30, "Lot": "A"}}, "5"),
        ("Old,New / 5,6 / 7,8 / 9,", {"time": "New"}, "6 8"),
        ("Hours,Flag / 5,x / 7,", {"failed": "x"}, "5 7+"),
        ("Hours,Tila / 5,rikki / 7,ehjä", {"failed": "rikki"}, "5 7+"),
        ("Age,Cracked / 5,1 / 7,0", {"status": 2, "left": 1}, "0-5 7+"),
        (
            "time,time2,status / 5,1,0 / 7,1,1 / 9,1,2 / 3,4,3",
            {"failed": "1,3", "left": 2},
            "0-9 3-4 5+ 7",
        ),
        ("a,b / 2023-01-15,2023-01-20", {"start": "a", "time": "b"}, "5"),
        ("Fitted (km),Removed (km) / 100,450 / 2000,2700", {"start": 1, "time": 2}, "350 700"),
        (
            "Shipped,Ship date,Returns,Return date / 100,2024-01-01,3,2024-01-11 / "
            "100,2024-01-01,4,2024-01-21 / 50,2024-01-21,0,",
            {"as_of": "2024-01-31"},
            "3x10 50x10+ 4x20 93x30+",
        ),
        ("Installed,Status / 2024-01-05,Running", {"as_of": "2024-01-25"}, "20+"),
        (
            "Installed,Failed / 2024-01-05,still running / 2024-01-05,2024-01-07 / "
            "2024-01-05,2024-01-08",
            {"as_of": "2024-01-25"},
            "2 3 20+",
        ),
        ("Hours,Mode / 5,no spark / 7,running / 9,bad solder / 11,S", {"mode": 2}, "5 7+ 9 11"),
        ("Hours,Reason / 5,Failure / 7,Upgrade / 9,", {"failed": "Failure"}, "5 7+ 9+"),
    ],
)
def test_options_of_the_reading(lives, text, options, expected):
    assert lives(file(text), **options) == expected


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Kilometers", "Kilometers"),
        ("Thousands of Cycles", "Thousands of Cycles"),
        ("Time to failure (h)", "h"),
        ("operating_hours", "hours"),
        ("Strength [MPa]", "MPa"),
        ("Betriebsstunden", "Betriebsstunden"),
        ("Time", ""),
    ],
)
def test_the_unit_is_the_files_own(read, header, unit):
    assert read(f"{header}\n5\n7\n").unit == unit


def test_survivors_at_each_readout(lives, told):
    rows = "1,97\n2,90\n3,90\n5,66\n"
    expected = "3x0-1 7x1-2 24x3-5 66x5+"
    assert lives("Week,Surviving\n0,100\n" + rows) == expected
    assert "no row says how many began" in told("Week,Still running\n" + rows)
    assert lives("Week,Still running\n" + rows, n=100) == expected


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("Unit,Failure time,Test time / 1,400,1000 / 2,,1000 / 3,520,900", "400 520 1000+"),
        ("Hours at failure,Current hours,Qty / 40,90,1 / ,70,5 / 52,52,2", "40 2x52 5x70+"),
        (
            "Unit,100 h,200 h,300 h / A,OK,OK,Fail / B,Fail,, / C,OK,OK,OK / D,OK,, / E,OK,,NG",
            "0-100 100-300 100+ 200-300 300+",
        ),
        ("Teil;0;168;500 / A;i.O.;i.O.;defekt / B;i.O.;defekt;defekt", "0-168 168-500"),
        ("Failure time,Total running time / 40,90 / 52,70 / ,80", "40 52 70+ 80+ 90+"),
        ("Interval,Failures / 0-100,3 / 100-200,7 / 200+,20", "3x0-100 7x100-200 20x200+"),
    ],
)
def test_ages_beside_failures_check_sheets_and_open_bins(lives, told, text, right):
    assert (lives(file(text)), told(file(text))) == (right, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Unit,100,200 / A,Fail,OK / B,OK,OK", "row 2, column '200'.*failed at an earlier"),
        ("Unit,100,200 / A,OK,OK / B,OK,drift", "row 3, column '200'.*OK or Fail"),
        ("Unit,12 h,2 days / A,OK,OK / B,OK,Fail", "rising ages.*one unit"),
        (
            "Failure time,Test time / 400,300 / ,1000 / 520,900",
            "row 2, column 'Failure time'.*after",
        ),
    ],
)
def test_such_a_table_that_contradicts_itself_is_refused(told, text, message):
    assert re.search(f"Refused: .*{message}", told(file(text)))
