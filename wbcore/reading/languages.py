"""Words of other languages, and trade abbreviations, each under the English that it stands for.

German, French, Spanish, Portuguese, Italian, Dutch, Polish, Russian, Chinese and Japanese are
covered. A word that is also an English one with another meaning ("tag", "data") is left out.
"""

TRANSLATIONS = {
    # Times and their units
    "time": "zeit zeiten laufzeit betriebszeit standzeit temps tiempo tiempos tempo tempi tijd "
    "looptijd czas время наработка 时间 時間 时长 時長 tbf tsn tso tte ttff",
    "life": "lebensdauer vie vida vita levensduur trwałość żywotność ресурс долговечность "
    "寿命 壽命",
    "duration": "dauer durée duración duração durata duur срок 期間",
    "age": "alter edad idade età leeftijd wiek возраст 年龄",
    "second": "sekunden secondes segundos secondi seconden sekundy секунды 秒",
    "minute": "minuten minutos minuti minuty минуты минут мин 分钟 分鐘",
    "hour": "stunde stunden heure heures hora horas ore uur uren godziny godzin godz часы часов "
    "час ч 小时 小時",
    "day": "tage tagen jour jours día días giorno giorni dagen dni дни дней сутки 天 天数 日数",
    "week": "woche wochen semaine semaines semana semanas settimane weken tygodnie недели 周 週",
    "month": "monat monate mois mes meses mese mesi maand maanden miesiąc miesiące месяц месяцы "
    "месяцев 月 月份 月数 ヶ月",
    "year": "jahr jahre année années ans año años anno anni jaar jaren rok lata год годы лет 年 "
    "年份 年数",
    "cycle": "zyklen zyklus lastwechsel lastspiele lastspielzahl schwingspiele schwingspielzahl "
    "schaltspiele ciclo ciclos cicli cycli cykle cykli циклы циклов 循环 循環 次数 サイクル 回数 "
    "繰返し数 kilocycles megacycles kcycles actuations",
    "km": "kilomètres kilómetros quilómetros chilometri kilometry км 公里",
    "distance": "laufleistung kilometerstand kilométrage kilometraje quilometragem chilometraggio "
    "distancia przebieg пробег 里程 距离 距離 odometer",
    "revolution": "umdrehungen revoluciones giri обороты",
    # What became of a unit
    "status": "zustand état statut estado estatus situación situação stato toestand stan статус "
    "состояние 状态 狀態 状態 ステータス",
    "result": "ergebnis befund résultat resultado risultato esito resultaat wynik результат 结果 "
    "結果 判定",
    "event": "ereignis événement evento gebeurtenis zdarzenie событие 事件 イベント",
    "failed": "ausfall ausfälle ausgefallen defekt bruch gebrochen versagt versagen kaputt schaden "
    "défaillance défaillances défaillant défaillante panne pannes échec rupture rompu rompue "
    "cassé cassée casse falla fallas fallo fallos fallado fallada fallido avería averías "
    "averiado rotura roto rota falha falhas falhou avaria quebra quebrado guasto guasti guasta "
    "rottura rotto rotta fallito gefaald falen faal storing uitval uitgevallen kapot breuk "
    "awaria awarii awarie uszkodzenie uszkodzony uszkodzona uszkodzone отказ отказа отказы "
    "отказов отказал поломка 失效 故障 损坏 損壞 断裂 斷裂 破坏 失败 破損 破断 破壊 broke "
    "fracture fractured ruptured",
    "suspended": "suspendiert durchläufer überlebt suspendu suspendue suspendus survivant "
    "suspendido suspendida suspendidos suspensiones sobreviviente superviviente suspenso "
    "suspensa suspensão suspensões sospeso sospesa sospesi sospensione sospensioni sopravvissuto "
    "opgeschort overleefd zawieszony zawieszenie приостановлен приостановлено приостановка 中止 "
    "暂停 暫停 悬置 存活 生存 中断 越出 susp surviving",
    "censored": "zensiert censuré censurée censurés censurado censurada censurados censurato "
    "censurata gecensureerd cenzurowany cenzurowane ocenzurowany ucięty цензурировано "
    "цензурирован цензурированный 删失 刪失 截尾 設限 打ち切り 打切り 打切",
    "censoring": "цензура zensierung zensur censure censura censurering цензурирование cnsr",
    "running": "läuft laufend intakt funktioniert funktionsfähig fonctionne fonctionnel "
    "fonctionnement marche funcionando funciona funcionamiento funcionamento operativo operativa "
    "operando intacto intacta funzionante funzione integro intatto werkt werkend sprawny sprawna "
    "sprawne działa pracuje работает исправен исправна исправно работоспособен 运行 運行 工作 完好 "
    "稼働 稼動 動作 運転 継続 未故障 working intact operating operational functioning functional",
    "service": "betrieb servicio serviço servizio bedrijf эксплуатации",
    "not": "nicht kein keine ohne non pas sans sin não sem senza niet geen nie bez brak не без 未 "
    "无 無 没有 非 なし せず without",
    "still": "noch encore toujours aún todavía ainda ancora nog nadal 仍 仍在 中 中途",
    "has": "已 あり 有 hat ist est está è",
    "ok": "正常 良好 合格 良品",
    "yes": "ja oui sí sim tak да 是 はい",
    "no": "nein nee нет 否 いいえ",
    "true": "wahr vrai verdadero verdadeiro vero waar prawda истина",
    "false": "falsch faux falso onwaar fałsz ложь",
    # Counts and bounds
    "count": "anz stück stückzahl menge häufigkeit quantité qté effectif fréquence cantidad "
    "frecuencia quantidade qtd qtde frequência quantità frequenza aantal liczba ilość количество "
    "数量 數量 个数 個数 件数 台数 频数 度数 frequencies cnt",
    "cumulative": "kumuliert kumulierte cumulé cumulées acumulado acumuladas cumulato 累计 累積 "
    "cumul accumulated",
    "number": "nummer nombre numéro número numer номер число 数",
    "units": "einheiten teile unités pièces unidades piezas peças unità pezzi stuks sztuk",
    "of": "der des de du del di van",
    "in": "im en em в",
    "from": "von desde od от",
    "to": "bis hasta até tot до",
    "lower": "untere untergrenze inférieure inférieur inferiore ondergrens dolna нижняя 下限",
    "upper": "obere obergrenze supérieure supérieur superiore bovengrens górna верхняя 上限",
    "left": "左",
    "right": "右 rechtszensiert",
    "interval": "intervall intervalle intervalo intervallo 区间 区間",
    "bound": "grenze borne límite граница",
    "start": "beginn anfang début inicio inizio początek начало начала 开始 開始",
    "end": "ende fin fim einde koniec конец окончания 结束 終了",
    "inspection": "inspektion inspección inspeção ispezione inspectie 检查 点検 検査",
    "last": "letzte letzter dernière dernier última último laatste ostatni последний",
    "total": "gesamt summe gesamtergebnis insgesamt somme suma soma totale somma totaal razem "
    "итого всего сумма 合计 总计 合計 総計 小计 小計",
    "mean": "mittelwert durchschnitt moyenne media promedio média gemiddelde średnia среднее 平均 "
    "平均值 平均値",
    "deviation": "standardabweichung écart desviación desvio deviazione 标准差 標準偏差",
    # Dates
    "date": "datum fecha дата 日期 日付 年月日 日",
    "install": "einbau inbetriebnahme montage instalación instalação installazione installatie "
    "montażu установки 安装 安裝 設置 投运",
    "built": "baujahr herstellung fabrication fabricación fabricação produzione 生产 製造",
    "shipped": "geliefert ausgeliefert verkauft expédiés livrés vendus enviados vendidos spediti "
    "venduti 发货 出货 出荷",
    "removed": "ausbau ausgebaut dépose retiré retirado retiro rimosso 拆除 撤去",
    # Other columns
    "id": "série serie seriale seriennummer seriennr matricule matricola 编号 序号 序列号 番号",
    "specimen": "probe prüfling éprouvette échantillon probeta muestra amostra provino campione "
    "próbka образец 样品 样本 试样 試料 試験片 サンプル",
    "system": "anlage gerät fahrzeug maschine système équipement véhicule equipo máquina sistema "
    "vehículo unidad macchina einheit 设备 系统 装置",
    "remark": "bemerkung bemerkungen kommentar notiz anmerkung remarque remarques commentaire "
    "commentaires observaciones comentario comentarios nota notas observações commento opmerking "
    "opmerkingen uwagi примечание комментарий 备注 備註 備考 コメント",
    "mode": "ausfallart fehlerart ursache modo causa modalità oorzaak przyczyna причина 模式 原因 "
    "モード",
    "temperature": "temperatur température temperatura temperatuur температура 温度 溫度",
    "voltage": "spannung tension tensão voltaje tensione spanning napięcie напряжение 电压 電圧",
    "load": "belastung kraft carga carico contrainte esfuerzo нагрузка 载荷 应力 荷重 応力",
    "group": "gruppe groupe grupo gruppo groep grupa группа 组 组别 グループ charge los lote lotto "
    "partij partia партия 批次 ロット lieferant hersteller fournisseur fabricant proveedor "
    "fabricante fornecedor fornitore leverancier dostawca поставщик 供应商 厂家 メーカー werkstoff "
    "matériau materiale 材料 variante modell modèle modelo modello 型号 standort werk usine planta "
    "prüfstand diseño",
    "cost": "kosten preis coût prix costo coste precio custo prezzo",
}

#: Endings that mark a compound, as in Betriebsstunden or Einbaudatum, whatever comes before them.
ENDINGS = "stunden zyklen dauer zeit datum jahr monat temperatur nummer ursache spannung uren"

#: The names of the months, from January on. Three letters or more of a name stand for it.
MONTHS = [
    "january januar jänner janvier enero janeiro gennaio januari styczeń январь января",
    "february februar février febrero fevereiro febbraio februari luty февраль февраля",
    "march märz mrz mars marzo março maart mrt marzec март марта",
    "april avril abril aprile kwiecień апрель апреля",
    "may mai mayo maio maggio mei maj май мая",
    "june juni juin junio junho giugno czerwiec июнь июня",
    "july juli juillet julio julho luglio lipiec июль июля",
    "august août agosto augustus sierpień август августа",
    "september septembre septiembre setembro settembre wrzesień сентябрь сентября",
    "october oktober octobre octubre outubro ottobre październik октябрь октября",
    "november novembre noviembre novembro listopad ноябрь ноября",
    "december dezember décembre diciembre dezembro dicembre grudzień декабрь декабря",
]
