"""The small words of tables, in English, German, French, Spanish and Chinese, without accents."""

import re

from workshop_sim.scenario.dates import folded


def plain(text: object) -> str:
    """The text's letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]", "", folded(str(text)[:200]))


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def _meanings(words: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, each in words.items() for word in each.split()}


TIME_UNITS = _meanings(
    {
        "ms": "ms msec millisecond milliseconds",
        "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos 秒",
        "cmin": "cmin",
        "min": "m mn min mins minute minutes minuten minuto minutos 分钟 分鐘 分",
        "ch": "ch",
        "h": "h hr hrs hour hours std stunde stunden heure heures hora horas 小时 小時",
        "d": "d day days workdays tag tage tagen arbeitstage j jour jours dia dias 天",
        "week": "w wks weeks wochen semaines semanas week wk woche semaine semana 周",
    }
)
WEEK_NUMBER = _set("kw cw wk week woche kalenderwoche lieferwoche semaine sem semana 周 周次")
PER = _set("/ per pro je par por 每")
PIECES = _set(
    "pc pcs pce pces piece pieces part parts unit units ea each item items st stk stck stuck teil"
    " teile einheit u unite unites ud uds pza pzas pieza piezas unidad unidades 件 个"
)
MASSES = _meanings(
    {
        "kg": "kg kgs kilo kilos kilogram kilograms 公斤 千克",
        "g": "g gr gram grams 克",
        "t": "t to ton tons tonne tonnes 吨",
        "lb": "lb lbs",
        "oz": "oz",
    }
)
# What a quantity counts
MEASURES = dict.fromkeys(PIECES, "pcs") | MASSES
MEASURES |= _meanings(
    {"m": "m mtr metre metres meter meters lfm 米", "l": "l ltr litre litres liter liters"}
)
MEASURES |= _meanings(
    {"ft": "ft feet foot", "m2": "sqm qm", "m3": "cbm", "gal": "gal gallon gallons"}
)
LOTS = _set("lot batch load order job setup los charge auftrag lote 批")
RATES = _set("rate output speed throughput leistung cadence cadencia")
UNIT = _set("unit units uom um basis einh einheit zeiteinheit ze me unite unidad 单位")
DATE = _set("date day dt on at datum am fecha 日期")
CLOCK = _set("time hour uhrzeit zeit heure hora 时间 时刻")
PLANNED = _set("planned plan scheduled est estimated expected soll prevu prevue prevista previsto")
# Words that do not change a header's meaning, as in "Part No." or "Planned run time".
FILLERS = (PLANNED - {"expected"}) | _set(
    "no nr n num number numero nummer id code codigo ref name nom nombre de du d del la in en"
    " standard std avg average nominal approx decimal working estandar"
)
# Words that do not change a header's meaning when they stand in brackets.
ASIDES = _set(
    "optional required mandatory if any of or and text list main primary default erp sap local"
    " business work yes y x true false ja j nein oui non s e comma separated iso uom base net"
)
# Words that do not change the meaning of a date's header, as in "Customer due date".
QUALIFIERS = _set(
    "customer cust client cliente order job wo production prod required requested confirmed agreed"
    " expected current final latest target demandee souhaitee solicitada confirmee confirmada"
)
# An unread column with only these words in its header cannot change the plan.
HARMLESS = _set(
    "description desc text note notes comment comments remark remarks reason label title name"
    " customer client contact address city country project drawing supplier vendor cost price"
    " currency bezeichnung beschreibung bemerkung bemerkungen kommentar notiz grund kunde"
    " kundenname projekt zeichnung lieferant preis kosten designation libelle commentaire remarque"
    " motif projet fournisseur prix nom cliente descripcion comentario comentarios observaciones"
    " motivo proyecto proveedor precio nombre 备注 说明 描述 名称 客户 客户名称 项目 原因 供应商"
)
THINGS = _set(
    "part item product material article order op operation step machine work center centre"
    " holiday unit"
)
PRIORITY = re.compile("prio|rank|urgen|rush|importan|vip|expedit|hot$|dring|优先|急")
WORKING = _set("working business work workdays arbeitstage werktage ouvres laborables")
SOURCES = _meanings(
    {
        "make": "make made m manufactured manufacture produce produced prod prodorder inhouse own e"
        " assembly subassembly phantom eigen eigenfertigung fabrique fabricado 自制",
        "buy": "buy bought b p purchase purchased raw rawmaterial f fremd fremdbezug kauf kaufteil"
        " zukauf einkauf achat achete compra comprado 采购 外购",
    }
)
NOT_KNOWN = _set("tbd tba tbc unknown open offen ka nd nc 待定")
NO_VALUE = NOT_KNOWN | _set(
    "na none null nan nat nil notapplicable kein keine entfallt so aucun aucune neant ninguno"
    " ninguna noaplica 无 暂无 不适用"
)
FORMULA_ERROR = re.compile(  # as a spreadsheet saves it in a CSV file
    r"\s*#(?:N/A|N/D|NV|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL|BEZUG|WERT|ZAHL|VALEUR|¡\w+)!|NAME\?)\s*"
)
END_OF_ROUTE = NO_VALUE | _set("0 end ende fin start done finish finished stock 结束")
_TOTAL = r"(?:grand|sub|sous)?[ -]?(?:totals?|totales|totaux|sum|suma|somme)"
_FOREIGN_TOTAL = r"(?:summe|gesamt|ergebnis|合计|总计|小计|汇总|合計)"
ONLY_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|(?:zwischen|gesamt)?{_FOREIGN_TOTAL})\W*")
TOTAL = re.compile(rf"\W*{_TOTAL}\b|.*(?:\btotal|{_FOREIGN_TOTAL})\W*$|(?:summe|gesamt)\b")
NOTE = re.compile(
    r"[#*=_(-]|//|(?:page|seite|pagina|printed|exported|created|generated|stand|note|end of)\b"
    r"|\d+ (?:rows?|records?|orders)|\S+ \S+ \S+|.*: "
)
WAITS = _set("wait waiting lag liegezeit wartezeit")  # before these words, "min" means minimum
ANY = _set(
    "any all other others else default alle andere beliebig tous toutes todos todas 任意 所有"
)
MULTIPLES = {
    word: int(count)
    for word, count in _meanings(
        {
            "12": "dozen dozens doz dz dutzend dtz douzaine docena 打",
            "100": "hundred hundreds 100",
            "1000": "thousand thousands tsd k 000 1000",
        }
    ).items()
}
UNLIMITED = _set(
    "unlimited infinite inf infinity nolimit outside external ext outsourced subcontract"
    " subcontracted subcontractor outsideprocessing vendor supplier unbegrenzt unendlich extern"
    " fremd fremdbearbeitung illimite illimitee externe soustraitance ilimitado ilimitada externo"
    " 无限 外协"
)
CLOSED = NO_VALUE | _set("closed off frei geschlossen ferme cerrado 休息")
SETUP = _set("setup rusten reglage preparacion 调机")
BREAK = re.compile(r"break|lunch|pause|meal|descanso|almuerzo|dejeuner|午休|休息|用餐")
STATUS = _set(
    "status state statut etat estado zustand systemstatus auftragsstatus 状态 订单状态 工单状态"
)
STATUSES = _meanings(
    {
        "done": "done complete completed finished closed cnf teco clsd shipped delivered invoiced"
        " received fullyreceived"
        " fertig erledigt abgeschlossen geschlossen geliefert beendet ruck endruckgemeldet tabg"
        " termine terminee fini cloture livre terminado terminada completado cerrado cerrada"
        " technischabgeschlossen solde 完成 已完成 完工 已完工 关闭 已关闭",
        "running": "running started inprogress inprocess workinprogress workinprocess inwork"
        " inproduction underway ongoing active wip partial pcnf setup sent sentout atvendor"
        " atsupplier inarbeit inbearbeitung lauft begonnen angefangen teilfertig truck encours"
        " encurso enproceso 进行中 加工中 生产中",
        "open": "notstarted open waiting queued inqueue queue ready released rel planned scheduled"
        " firm firmplanned created crtd approved pending todo new paused interrupted late overdue"
        " offen wartet frei freigegeben geplant unterbrochen enattente afaire ouvert lance"
        " pendiente abierto abierta liberado 未开始 未开工 等待 已下达 暂停",
        "cancelled": "cancelled canceled cancel void voided deleted dlfl skipped obsolete inactive"
        " notrequired storniert storno geloscht inaktiv annule annulee anulado anulada cancelado"
        " cancelada 取消 已取消 作废",
        "held": "hold onhold held blocked suspended stopped gesperrt angehalten bloque suspendu"
        " bloqueado retenido 冻结 挂起",
    }
)
YES = _set("yes y true t 1 1.0 1,0 x ✓ ✔ ja j wahr oui vrai si verdadero 是")
NO = _set("no n false f 0 0.0 0,0 nein falsch non faux falso 否")
