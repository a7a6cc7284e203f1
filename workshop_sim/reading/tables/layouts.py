"""The tables that can be read: their sheets' titles, their columns, and what people call them.

A new sheet or column is a new entry here. Headers are in English, German, French, Spanish and
Chinese. Where a table has two for one column, the one that is listed first wins. Case, accents,
punctuation and the words of `words.FILLERS` do not count, nor "date" in a moment's header.
"""

from dataclasses import replace

from workshop_sim.reading.tables.layout_model import Column, Layout


def _paired(firsts: str, seconds: str) -> str:
    """Each of the first words with each of the second, either way round."""
    return ", ".join(f"{a} {b}, {b} {a}" for a in firsts.split(",") for b in seconds.split(","))


_PRODUCT = """part, material, article, sku, item, stock code, finished good, model, produkt,
    artikel, artikelnummer, artikelnr, materialnummer, materialnr, teil, teilenummer, teilenr,
    sachnummer, erzeugnis, bauteil, produit, pièce, référence, producto, artículo, pieza,
    referencia, 产品, 产品编号, 产品编码, 产品代码, 物料, 物料编码, 物料编号, 物料号, 料号, 品号,
    零件, 零件号, 零件编号, 图号, 产品名称, 物料名称, 零件名称, 品名, 產品"""
_MACHINE = """resource, work center, work centre, workstation, station, equipment, wc, work ctr,
    wrk ctr, workplace, mach, machines, resources, eligible machines, machine group, asset,
    resource group, resource grp, maschine, maschinen, maschinennummer, arbeitsplatz, arbpl,
    ressource, anlage, betriebsmittel, poste de charge, poste de travail, poste, centre de charge,
    centre de travail, máquina, máquinas, centro de trabajo, puesto de trabajo, puesto, recurso,
    equipo, 设备, 机器, 机床, 机台, 设备编号, 设备名称, 加工设备, 工作中心, 资源, 工位, 設備"""
_CENTRE = """work center, wc, work ctr, wrk ctr, centre, center, machine group, resource group,
    group, machine type, cell, arbeitsplatz, arbpl, maschinengruppe, arbeitsplatzgruppe, gruppe,
    poste de charge, centre de charge, centre de travail, groupe, centro de trabajo, grupo,
    工作中心, 设备组"""
_POOL = """operator, operators, operator pool, labor pool, labour pool, pool, operator group,
    labor group, labour group, crew, team, skill, required skill, skill required, labour skill,
    labor skill, operator skill, qualification, labor, labour, labor class, labour class,
    labor resource, labour resource, trade, role, worker, bediener, personalgruppe, werkergruppe,
    qualifikation, personal, opérateur, opérateurs, compétence, operario, operarios, operador,
    cuadrilla, 班组, 工种, 操作员"""
_PERSON = """employee, name, employee name, badge, emp, clock, clock card, mitarbeiter,
    personalnummer, personalnr, employé, matricule, empleado, 员工, 工号, 姓名"""
_TOOL = """tools, tooling, fixture, jig, die, mould, mold, werkzeug, vorrichtung, outillage, 工装,
    模具"""
_SIZE = """size per piece, piece size, load size, unit weight, piece weight, net weight, weight,
    mass, stückgewicht, gewicht, poids, peso, 单重, 重量"""
_FAMILY = """family, setup family, setup group, setup code, setup class, setup key, setup type,
    changeover family, changeover group, product family, part family, colour, color, paint colour,
    paint color, rüstfamilie, rüstgruppe, familie, farbe, famille, couleur, familia, 产品族,
    换型组, 颜色"""
_SHIFTS = """shift, shift times, shift hours, shift pattern, shift model, shift calendar, pattern,
    crew shift, schedule, working hours, opening hours, operating hours, calendar, shifts per day,
    number of shifts, no of shifts, schichten, schicht, schichtmodell, arbeitszeit, arbeitszeiten,
    horaires, horaire, équipes, turnos, turno, horario, 班次, 工作时间"""
_FROM = """from, start, start time, begin, down from, first day, von, ab, beginn, début, du, de,
    desde, inicio, 开始, 开始时间"""
_UNTIL = """to, end, end time, till, finish, last day, down to, date to, bis, ende, fin, au, à,
    hasta, 结束, 结束时间"""
_DAY = "date, datum, tag, jour, fecha, día, 日期"
_PIECES = "qty, quantity, pieces, pcs, units, menge, stück, qté, quantité, cantidad, piezas, 数量"
_PART = "part, item, material, product, article, artikel"
_WAIT = "wait, wait time, wait after, waiting time, lag"
_UNTITLED = "sheet, tabelle, feuil, hoja, 工作表"
_DURATION = "dauer, durée, duración, hours, 时长"
_ARRIVAL = """arrival time, release, release time, released, arrives, arrived, earliest start,
    ready, ready time, available, available from, material available, received, order received,
    order date, ordered, order entry, entry, created, raised, creation, start, start time,
    basic start, ankunft, freigabe, freigabedatum, freigabetermin, eingang, eingangsdatum,
    auftragseingang, auftragsdatum, bestelldatum, starttermin, startdatum, eckstart,
    eckstarttermin, arrivée, lancement, réception, date de commande, début, llegada, liberación,
    lanzamiento, recepción, entrada, fecha de pedido, fecha del pedido, fecha de orden, inicio,
    到达, 到达时间, 下达, 下达时间, 释放时间, 投产, 下单, 下单时间, 订单日期, 接单, 开工, 开始,
    开始时间, 计划开始"""
_DUE = """due time, due by, req due, deadline, order due, promised, promise, promised delivery,
    confirmed, confirmed delivery, committed, commit, delivery, deliver by, delivery due, required,
    required by, req, need, need by, needed, needed by, requested, requested delivery, request,
    want, ship, ship by, shipping, promised ship, dispatch, target, finish, finish by,
    basic finish, end, liefertermin, lieferdatum, termin, fällig, fällig am, fälligkeit,
    fälligkeitsdatum, endtermin, wunschtermin, kundentermin, bedarfstermin, fertigstellungstermin,
    eckende, eckendtermin, lieferwoche, lieferung, échéance, livraison, délai, délai de livraison,
    date limite, date promise, besoin, fin, entrega, vencimiento, fecha límite, fecha prometida,
    compromiso, plazo, plazo de entrega, 交期, 交货期, 交货, 交货时间, 交付, 交付时间, 截止,
    截止时间, 到期, 到期日, 需求, 完工, 计划完成, 交貨期"""

_SCRAP = (
    Column(
        "scrap",
        "text",
        f"""{_paired("scrap", "percent, pct, rate, factor, allowance")}, ausschuss,
        ausschuss percent, ausschussquote, rebut, taux de rebut, merma, 损耗率, 废品率""",
    ),
    Column("yield", "text", "yield percent, yield pct, ausbeute, ausbeute percent, 良率"),
)
_CUSTOMER = "client, account, sold to, cust, kunde, kundennummer, kundennr, debitor, cliente, 客户"

OPERATIONS = Layout(
    "operations",
    "operation",
    """operation, routings, routing, routes, route, process plans, processes, ops, arbeitsplan,
    arbeitspläne, arbeitsgänge, vorgänge, gammes, gamme, operaciones, rutas, ruta, hojas de ruta,
    工序, 工艺, 工艺路线""",
    (
        Column("product", "name", f"{_PRODUCT}, job", required=True, fills_down=True),
        Column(
            "operation",
            "name",
            """operation id, task, activity, process, process step, operation name, step name,
            op name, arbeitsgang, vorgang, arbeitsschritt, tätigkeit, tâche, operación, tarea,
            proceso, 工序, 工序名称, operation description, op description, oper description""",
            required=True,
            or_else=("step", "description"),
            fills_down=True,
        ),
        Column(
            "step",
            "name",
            """op no, op nr, op num, op number, op seq, opr seq,
            oper no, oper num, oper seq, operation no,
            operation nr, operation num, operation number, operation seq, operation sequence,
            operation order, step order, sequence, seq, routing step, position, pos, stage, avo,
            afo, ag, arbeitsgangnummer, arbeitsgang nr, vorgangsnummer, vorgangsnr, vorgang nr,
            arbeitsfolge, reihenfolge, folge, schritt, no opération, n opération, numéro opération,
            numéro d opération, phase, étape, no operación, n operación, número de operación,
            secuencia, paso, fase, 工序号, 工序编号, 工序序号, 工步, 顺序,
            序号, op, oper""",
            fills_down=True,
        ),
        Column(
            "description",
            "text",
            """desc, short text, operation text, operation short text, op text, op desc,
            bezeichnung, beschreibung, kurztext, vorgangstext, désignation, libellé, descripción,
            工序内容, 工序描述""",
        ),
        Column("machine", "name", _MACHINE, required=True, key="machines"),
        Column(
            "alternative",
            "name",
            """alternative machine, alternative machines, alternate machine, alt machine,
            alternatives, alternate, alt work center, alternate work center, alternative resource,
            ausweichmaschine, alternativmaschine, machine alternative, máquina alternativa,
            替代设备""",
        ),
        Column(
            "duration",
            "duration",
            f"""processing time, process time, proc time, run time, run, cycle time, cycle,
            unit time, piece time, machine time, machining time, operation time, op time,
            production time, variable time, tps unitaire, tps, time, prod standard,
            default duration, processing, bearbeitungszeit, stückzeit, einzelzeit, te, laufzeit,
            maschinenzeit, vorgabezeit, taktzeit, zykluszeit, zeit, temps unitaire,
            temps opératoire, temps de cycle, temps d exécution, temps de fabrication,
            temps d usinage, temps machine, temps, tiempo unitario, tiempo de proceso,
            tiempo de ciclo, tiempo de ejecución, tiempo de operación, tiempo de máquina, tiempo,
            加工时间, 单件工时, 单件时间, 加工工时, 标准工时, 工时, 节拍, 时间, {_DURATION}""",
            required=True,
            or_else=("load_time",),
            unless=("setup", "lead_time"),
            per_piece=True,
        ),
        Column(
            "load_time",
            "duration",
            """cycle time per load, cycle per load, time per load, load cycle, load cycle time,
            batch time, batch cycle, batch cycle time, cycle per batch, time per batch,
            furnace cycle, oven cycle, chargenzeit, 炉次时间""",
        ),
        Column("per_lot", "flag"),
        Column(
            "lead_time",
            "duration",
            f"""{_paired("outside, external, subcontract, vendor, supplier", "time, lead time")},
            lead, turnaround, turnaround time, planlieferzeit, lieferzeit, délai sous traitance,
            外协周期""",
        ),
        Column(
            "setup",
            "duration",
            """setup time, setup duration, setting time, preparation, preparation time, prep time,
            fixed time, est set, tps réglage, tps préparation,
            rüstzeit, rüsten, tr, réglage, temps de réglage, temps de préparation, preparación,
            tiempo de preparación, 准备时间, 准备工时, 准结工时, 调机时间, 换模时间""",
        ),
        Column(
            "per",
            "quantity",
            "base quantity, base qty, basismenge, quantité de base, cantidad base, 基本数量",
        ),
        Column(
            "next",
            "name",
            """next operation, next op, next step, successor, successors, followed by, goes to,
            nachfolger, folgevorgang, suivant, suivante, opération suivante, successeur, siguiente,
            operación siguiente, sucesor, sucesora, 后续工序, 紧后工序, 下道工序, 下一工序""",
        ),
        Column(
            "predecessor",
            "name",
            """predecessors, previous, previous operation, previous op, previous step, prev,
            prev op, pred, after, depends on, preceded by, preceding operation, follows, vorgänger,
            prédécesseur, prédécesseurs, précédent, opération précédente, antécédents, predecesor,
            predecesora, predecesoras, anterior, operación anterior, 前置工序, 紧前工序, 前道工序,
            上道工序""",
        ),
        Column("no_wait", "flag", "ohne wartezeit, sans attente, sin espera, 无等待, 零等待"),
        Column(
            "min_wait",
            "duration",
            f"""{_paired("min, minimum", _WAIT)},
            {_paired("wait, cooling, drying, curing, move, transport, transfer", "time, after")},
            wait, waiting time, cooling, cool down, drying, move, transport, lag,
            liegezeit, mindestliegezeit,
            min liegezeit, wartezeit, übergangszeit, transportzeit, abkühlzeit, attente,
            attente min, temps d attente, temps de transfert, espera, espera mínima,
            tiempo de espera, 等待时间, 最短等待, 冷却时间, 转运时间""",
        ),
        Column(
            "max_wait",
            "duration",
            f"""{_paired("max, maximum, longest", _WAIT)},
            max delay, max hold, max hold time, max liegezeit, maximale liegezeit, max wartezeit,
            maximale wartezeit, attente max, attente maximale, espera máxima, 最长等待,
            最大等待时间""",
        ),
        Column(
            "version",
            "name",
            """rev, revision, routing, routing version, routing revision, route, variant,
            alternative routing, group counter, plangruppenzähler, variante, 版本""",
        ),
        Column("family", "name", _FAMILY),
        Column("operator", "name", _POOL),
        Column(
            "crew_size",
            "count",
            f"""manning, headcount, people, persons, operators needed, operators required,
            {_paired("no of, number of", "people, persons, operators, workers")},
            anzahl personen, anzahl werker, 人数""",
        ),
        Column("needs", "text", "skills, required skills, qualifications"),
        Column("tool", "text", _TOOL),
        Column("size", "quantity", _SIZE),
        Column(
            "send_ahead",
            "quantity",
            f"""{_paired("send ahead, transfer, overlap, move", "qty, quantity")}, transfer batch,
            transfer batch size, transfer lot, weitergabemenge, mindestweitergabemenge,
            lot de transfert, lote de transferencia, 转移批量""",
        ),
        Column("unattended", "flag", "unmanned, lights out, mannlos, sans surveillance, 无人值守"),
        *_SCRAP,
    ),
    required=True,
)
ORDERS = Layout(
    "orders",
    "order",
    """order, work orders, production orders, open orders, order book, order list, jobs,
    sales orders, demand, aufträge, auftrag, fertigungsaufträge, commandes, ordres,
    ordres de fabrication, of, pedidos, órdenes, órdenes de fabricación, 订单, 工单, 生产订单""",
    (
        Column(
            "order",
            "name",
            """work order, works order, production order, prod order, manufacturing order,
            shop order, job, wo, mo, id, sales order, customer order, so, po, lot, batch, auftrag,
            auftragsnummer, auftragsnr, fertigungsauftrag, fa, kundenauftrag, bestellung, of,
            ordre, ordre de fabrication, commande, orden, orden de fabricación,
            orden de producción, orden de trabajo, pedido, 订单, 订单号, 订单编号, 工单, 工单号,
            工单编号, 生产订单, 生产单号, 单号, 訂單""",
            required=True,
            key="id",
        ),
        Column("line", "name", "order line, position, pos, ligne, línea, posición, 行号"),
        Column("product", "name", _PRODUCT, required=True, refers_to="products"),
        Column("arrival", "moment", _ARRIVAL),
        Column("due", "moment", _DUE, follows=("arrival",)),
        Column(
            "weight",
            "weight",
            "tardiness weight, priority weight, gewichtung, pondération, ponderación, 权重",
        ),
        Column(
            "quantity",
            "quantity",
            """qty, open qty, open quantity, qty open, remaining qty, remaining quantity,
            order qty, order quantity, qty ordered, quantity ordered, ordered qty, required qty,
            qty required, prod qty, wo qty, job qty, qty to make, total qty, lot size, batch size,
            pieces, pcs, units, menge, offene menge, auftragsmenge, bestellmenge, sollmenge,
            stückzahl, anzahl, losgröße, stück, stk, quantité, qté, quantité commandée, cantidad,
            cant, unidades, piezas, 数量, 订单数量, 计划数量, 生产数量, 需求数量, 件数, 批量,
            數量""",
        ),
    ),
    required=True,
    carries=True,
)
DOWNTIME = Layout(
    "downtime",
    "planned stop",
    """downtimes, planned downtime, machine downtime, maintenance, planned maintenance, stops,
    planned stops, pm schedule, outages, shutdowns, wartung, wartungen, stillstand, stillstände,
    stillstandszeiten, instandhaltung, arrêts, entretien, mantenimiento, paradas, 停机, 停机计划,
    维护, 保养, 设备维护""",
    (
        Column("machine", "name", _MACHINE, required=True, refers_to="machines"),
        Column("day", "moment", _DAY),
        Column("at", "moment", _FROM, required=True, or_else=("day",), follows=("day",)),
        Column("until", "moment", _UNTIL, follows=("at",)),
        Column("duration", "duration", f"length, downtime, {_DURATION}"),
    ),
)
_WORKING_DAYS = Column(
    "days",
    "text",
    """working days, work days, weekdays, days of week, weekday, day, days per week, days a week,
    arbeitstage, wochentage, wochentag, tage, tag, jours, jours ouvrés, jour, días,
    días laborables, día, 工作日, 星期""",
)
_HOLIDAYS = "holiday, closed on, closed, feiertage, feiertag, jours fériés, festivos, 节假日"
_OWN_HOURS = (
    Column("shifts", "text", _SHIFTS),
    Column("from", "text", f"shift start, opens, {_FROM}"),
    Column("to", "text", f"shift end, until, closes, {_UNTIL}"),
    _WORKING_DAYS,
    Column("breaks", "text", "break, break times, pausen, pause, pauses, descansos, 休息时间"),
    Column("weekend", "text", "days off, wochenende, fin de semana, 休息日"),
    Column("holidays", "text", _HOLIDAYS),
    Column("hours_a_day", "text", "hours per day, hours day, hrs per day, hrs day, h day, std tag"),
    *(Column(f"shift_{n}", "text", f"schicht {n}, équipe {n}, turno {n}") for n in (1, 2, 3)),
    *(
        Column(day, "text", headers)
        for day, headers in {
            "mon": "monday, mo, montag, lundi, lunes, 周一",
            "tue": "tuesday, di, dienstag, mardi, martes, 周二",
            "wed": "wednesday, mi, mittwoch, mercredi, miércoles, 周三",
            "thu": "thursday, do, donnerstag, jeudi, jueves, 周四",
            "fri": "friday, fr, freitag, vendredi, viernes, 周五",
            "sat": "saturday, sa, samstag, samedi, sábado, 周六",
            "sun": "sunday, so, sonntag, dimanche, domingo, 周日",
        }.items()
    ),
)
WORK_CENTRES = Layout(
    "work_centres",
    "machine",
    """work centers, work centre, work center, machine groups, resource groups, arbeitsplätze,
    maschinengruppen, postes de charge, centres de charge, centros de trabajo, 工作中心""",
    (
        Column("work_centre", "name", _CENTRE, required=True, or_else=("machine", "code")),
        Column("code", "name", "id, name"),
        Column(
            "machines",
            "count",
            "resources, members, maschinen, máquinas, stations, workstations",
        ),
        Column("machine", "name", _MACHINE),
        Column(
            "count",
            "count",
            f"""{_paired("no of, number of, count, qty, parallel", "machines, resources")},
            no machines, num machines, machine count, machine qty, number, {_PIECES}, anzahl,
            anzahl maschinen, maschinenanzahl, nombre, nombre de machines, nb machines,
            número de máquinas, 台数, 设备数量, 机器数量""",
        ),
        Column("capacity", "count", "kapazität, capacité, capacidad, 产能"),
        Column(
            "unlimited",
            "flag",
            """infinite, infinite capacity, unlimited capacity, outside, external, outsourced,
            subcontract, subcontracted, is subcontract, subcon, outside process,
            outside processing, unbegrenzt, extern, fremd, fremdbearbeitung, illimité,
            sous traitance, ilimitado, externo, 外协, 无限产能""",
        ),
        Column(
            "load_capacity",
            "quantity",
            """max load, maximum load, batch capacity, max batch, max batch size, max charge,
            chargengröße, max beladung, charge max, carga máxima, 装炉量""",
            key="batch_machines",
        ),
        Column(
            "efficiency",
            "text",
            """efficiency percent, efficiency pct, eff, eff percent,
                performance, performance percent, leistungsgrad, zeitgrad, rendement, 效率""",
        ),
        Column("finite", "flag", "finite capacity, constrained"),
        Column("type", "text", "kind, category, resource type, art, typ, tipo, 类型"),
        Column("operator", "name", _POOL),
        Column(
            "set_up_for",
            "name",
            f"""{_paired("current, present", "family, setup, colour, color")}, gerüstet für,
            aktuelle rüstung, famille actuelle, familia actual, 当前产品族""",
        ),
        Column("changeover_left", "duration", "remaining changeover, restrüstzeit"),
        *_OWN_HOURS,
    ),
    hints=f"""machine, resource, equipment, work cent, capacit, maschine, arbeitspl, ressource,
    kapazität, poste, máquina, recurso, 设备, {_UNTITLED}""",
    telling=("work_centre", "machine"),
    many=True,
)
OPERATORS = Layout(
    "operators",
    "pool",
    "operator pools, labor pools, labour pools, pools",
    (
        Column("pool", "name", f"{_POOL.partition('operators,')[2]}, group", True, ("person",)),
        Column("person", "name", f"operator, {_PERSON}, staff id, id"),
        Column(
            "skills",
            "text",
            """qualifications, skill codes, skill set, certifications, competences, competencies,
            trained on, qualifikationen, compétences, habilidades, 技能""",
        ),
        Column(
            "size",
            "count",
            f"""headcount, people, persons, operators, workers, staff, employees, count, number,
            {_paired("no of, number of", "people, persons, operators, workers, employees")},
            pool size, crew size, team size, available, capacity, fte, {_PIECES}, anzahl, personen,
            anzahl mitarbeiter, effectif, nombre, personas, 人数""",
        ),
        Column("machine", "name", f"work centres, work centers, runs, {_MACHINE}"),
        *_OWN_HOURS,
    ),
    hints="""operator, labor, labour, crew, staff, people, worker, personnel, employee, team,
        skill, personal, bediener, mitarbeiter, werker, opérateur, operario, 人员, 班组""",
)
# The same table, in which each row is a person even where pools would do.
PEOPLE = replace(OPERATORS, name="named people", thing="person", titles="", hints="")
LEAVE = Layout(
    "leave",
    "absence",
    """absences, absence, time off, vacations, vacation, sick leave, annual leave, pto, urlaub,
    abwesenheiten, fehlzeiten, congés, ausencias, 请假""",
    (
        Column("person", "name", f"operator, worker, staff, {_PERSON}", required=True),
        *DOWNTIME.columns[1:],
    ),
)
TOOLS = Layout(
    "tools",
    "tool",
    "tooling, fixtures, jigs, werkzeuge, vorrichtungen, outillages, 工装",
    (
        Column("tool", "name", f"{_TOOL}, id, name", required=True),
        Column("count", "count", f"number, available, copies, {_PIECES}, anzahl, nombre"),
    ),
)
SHIFTS = Layout(
    "shifts",
    "shift",
    "",
    (
        Column("pattern", "text", "shift pattern, shift model, calendar, schedule, schichtmodell"),
        Column("shift", "text", f"name, {_SHIFTS}"),
        Column("machine", "name", _MACHINE),
        Column("operator", "name", _POOL),
        _WORKING_DAYS,
        replace(_OWN_HOURS[1], required=True, or_else=("shift", "pattern", "days")),
        _OWN_HOURS[2],
        Column("break_from", "text", _paired("break, lunch, pause", "start, from, von, beginn")),
        Column(
            "break_to", "text", _paired("break, lunch, pause", "end, finish, to, until, bis, ende")
        ),
        _OWN_HOURS[4],
    ),
    hints="shift, calendar, hours, schicht, kalender, arbeitszeit, horaire, turno, horario, 班次",
    telling=("from", "shift", "pattern"),
)
HOLIDAYS = Layout(
    "holidays",
    "holiday",
    """holiday, public holidays, bank holidays, closed days, non working days, closures,
    calendar exceptions, feiertage, betriebsferien, jours fériés, festivos, 节假日, 假期""",
    (
        Column("day", "moment", f"{_DAY}, {_FROM}, holidays, {_HOLIDAYS}", required=True),
        Column("until", "moment", _UNTIL),
        Column("machine", "name", _MACHINE),
        Column("operator", "name", _POOL),
    ),
)
COMPONENTS = Layout(
    "components",
    "component",
    """bom, boms, bill of materials, bills of materials, bill of material, parts list, parts lists,
    product structure, stückliste, stücklisten, nomenclature, nomenclatures, lista de materiales,
    物料清单""",
    (
        Column(
            "parent",
            "name",
            f"""{_paired("parent, assembly, header", _PART)}, assembly, assy, used in, goes into,
            finished good, end item, baugruppe, oberteil, kopfmaterial, kopfartikel, erzeugnis,
            composé, ensemble, padre, artículo padre, conjunto, 父件, 父项, 母件,
            父件编码, 父项编码""",
            required=True,
            or_else=("product", "level"),
            fills_down=True,
        ),
        Column(
            "component",
            "name",
            f"""{_paired("component, child, sub, mtl", _PART)}, child, comp, komponente, unterteil,
            einzelteil, composant, componente, hijo, 子件, 子项, 子件编码, 子项编码, 组件""",
            required=True,
            or_else=("product",),
            key="product",
        ),
        Column("product", "name", _PRODUCT),
        Column("level", "text", "lvl, bom level, stufe, ebene, niveau, nivel, 层级, 层次"),
        Column("line", "name", "position, pos, find no, bom line, ligne, línea, posición, 行号"),
        Column(
            "quantity",
            "quantity",
            f"""{_paired("qty, quantity", "per, per parent, per assembly, per assy, per unit")},
            {_paired("qty, quantity", "required, component, per piece")}, qty parent, usage,
            no off, {_PIECES}, anzahl, menge je, menge pro stück, einsatzmenge, coefficient, 用量,
            单位用量""",
            per_piece=True,
        ),
        OPERATIONS.by_name["per"],
        Column(
            "into",
            "name",
            f"""{_paired("into, at, for, used at, needed at, consumed at", "op, operation")},
            used at, needed at, consumed at, related operation, related op, issue op, operation,
            step, {OPERATIONS.by_name["step"].headers.replace(" sequence, seq,", "")}, vorgang,
            arbeitsgang, opération, operación, 工序""",
        ),
        _SCRAP[0],
    ),
    harmless="component description, component desc, parent description",
    hints=f"bom, bill, structure, parts, assembl, stückliste, struktur, nomenclature, {_UNTITLED}",
    telling=("parent", "component", "level"),
)
_ON_HAND = f"""{_paired("on hand, in stock, stock, inventory, physical", "qty, quantity")},
    on hand, in stock, stock, qoh, balance, unrestricted, inventory, bestand, lagerbestand,
    frei verwendbar, existencias, 库存, 库存数量, 现存量"""
_OF_BUYING = "purchase, purchasing, purch, supplier, vendor, buy, procurement"
ITEMS = Layout(
    "families",
    "item",
    "setup families",
    (
        Column("product", "name", _PRODUCT, required=True, refers_to="products"),
        Column(
            "family",
            "name",
            _FAMILY,
            required=True,
            or_else=("size", "make_or_buy", "lead_time", "lead_days", "scrap"),
            unless=("product",),
        ),
        OPERATIONS.by_name["size"],
        Column(
            "make_or_buy",
            "text",
            """make buy, m b, p m, supply method, source, sourcing, source type, procurement,
            procurement type, part type, item type, type, replenishment, replenishment system,
            supply type, beschaffung, beschaffungsart, eigen fremd, approvisionnement,
            aprovisionamiento, 来源, 自制外购""",
        ),
        Column(
            "lead_time",
            "duration",
            f"""{_paired(_OF_BUYING, "lead time, lead, lt")},
            lead, lt, planned delivery time, delivery time, replenishment time, lieferzeit, wbz,
            planlieferzeit, wiederbeschaffungszeit, délai, délai d approvisionnement,
            plazo de entrega, 采购周期, 采购提前期""",
            by_the_calendar=True,
        ),
        Column("lead_days", "quantity"),
        Column("quantity", "quantity", _ON_HAND),
        *_SCRAP,
    ),
    hints=f"famil, teile, 物料, {_PART}",
    harmless="""uom, units, stock uom, unit, base unit, unit of measure, um, me, einheit,
        mengeneinheit, abc class, standard cost, unit cost, revision, rev, buyer, planner,
        product group, commodity""",
)
STOCK = Layout(
    "stock",
    "stocked part",
    """inventory, on hand, stock on hand, stock levels, bestand, bestände, lagerbestand, stocks,
    existencias, 库存""",
    (
        Column("product", "name", _PRODUCT, required=True),
        Column(
            "quantity",
            "quantity",
            f"{_ON_HAND}, {_PIECES}, {_paired('available, free', 'qty, stock')}, available",
            required=True,
            unless=("product",),
        ),
        Column("reserved", "text", _paired("reserved, allocated", "qty, quantity") + ", allocated"),
        Column(
            "location",
            "text",
            """storage location, stock location, loc, warehouse, whse, store, lagerort, lager,
            emplacement, almacén, 仓库""",
        ),
        Column("bin", "text", "bin location, storage bin, shelf, lagerplatz, 库位"),
    ),
    hints="inventor, on hand, bestand, lager, existencia",
    is_known_by_columns=True,
    harmless="lot, lot no, batch, site, plant, last count, last counted, value, unit cost, charge",
)
DELIVERIES = Layout(
    "purchase orders",
    "purchase order",
    """open purchase orders, open pos, pos, po, purchases, scheduled receipts, bestellungen,
    offene bestellungen, commandes fournisseurs, achats, compras, 采购订单""",
    (
        Column(
            "purchase_order",
            "name",
            """po, purchasing document, order, id, bestellung, bestellnummer,
            bestellnr, commande, pedido, 采购单号""",
            key="id",
        ),
        replace(ORDERS.by_name["line"], headers=f"po line, {ORDERS.by_name['line'].headers}"),
        Column("product", "name", _PRODUCT, required=True, key="part"),
        Column(
            "open",
            "quantity",
            f"""{_paired("open, outstanding, remaining, due, balance", "qty, quantity")},
            outstanding, balance, offene menge, restmenge, qté restante, 未交数量""",
        ),
        Column(
            "quantity",
            "quantity",
            f"{_paired('order, ordered', 'qty, quantity')}, {_PIECES}, ordered, bestellmenge",
            required=True,
            or_else=("open",),
        ),
        Column(
            "received",
            "quantity",
            f"{_paired('received, rcvd, delivered', 'qty, quantity')}, geliefert, gelieferte menge",
        ),
        Column(
            "at",
            "moment",
            """promised, promise, promised delivery, confirmed, confirmed delivery, eta, expected,
            expected receipt, receipt, expected delivery, dock, arrival, delivery, due, date,
            bestätigter termin, liefertermin, lieferdatum, termin, livraison, entrega, 交期,
            到货""",
            required=True,
            or_else=("requested",),
            unless=("product",),
        ),
        Column("requested", "moment", "required, need, need by, request, wunschtermin"),
    ),
    hints="""purchas, open po, po line, deliveries, receipt, inbound, supply, bestell, einkauf,
    achat, compra, 采购""",
    is_known_by_columns=True,
    harmless="""order date, po date, created, ordered on, bestelldatum, buyer, unit price, value,
    amount, unit cost""",
)
CUSTOMERS = Layout(
    "customers",
    "customer",
    "customer, clients, accounts, kunden, clientes, 客户",
    (
        Column("customer", "name", f"{_CUSTOMER}, id", required=True, or_else=("name",)),
        Column("name", "text", "customer name, cust name, client name, company, kundenname"),
        Column(
            "priority",
            "text",
            """customer priority, prio, priority class, class, abc, abc class, tier, rank, rating,
            category, priorität, priorité, 优先级""",
            required=True,
            or_else=("weight",),
            unless=("customer", "name"),
        ),
        ORDERS.by_name["weight"],
    ),
    hints="custom, client, kunde",
    is_known_by_columns=True,
    harmless="region, phone, email, terms, payment terms, sales rep",
)
_OF_A_FAMILY = (
    f"family, group, setup group, setup family, colour, color, farbe, familie, setup, {_PART}"
)
CHANGEOVERS = Layout(
    "changeovers",
    "changeover",
    """changeover, changeover matrix, changeover times, setup matrix, rüstmatrix,
    changements de série, matrice de réglage, matriz de cambios, 换型, 换型时间, 换型矩阵""",
    (
        Column("machine", "name", _MACHINE, key="machines"),
        Column(
            "from",
            "name",
            f"{_paired('from, previous, von', _OF_A_FAMILY)}, previous, von, de, desde, 从",
        ),
        Column(
            "to",
            "name",
            f"""{_paired("to, next, nach", _OF_A_FAMILY)}, next, nach, auf, vers, à, hasta, 到,
            {_FAMILY}""",
            required=True,
            or_else=("machine",),
        ),
        Column(
            "duration",
            "duration",
            f"""time, changeover, changeover time, cleaning, cleaning time, setup, umrüstzeit,
            zeit, temps, tiempo, 时间, 换型时间, {OPERATIONS.by_name["setup"].headers},
            {_DURATION}""",
            required=True,
            key="time",
        ),
    ),
    hints="change, setup, matrix, cleaning, rüst, wechsel, réglage, cambio, 换型, 换模",
    telling=("to",),
    many=True,
)
_AN_OPERATION = (
    replace(ORDERS.by_name["order"], key="", fills_down=True),
    ORDERS.by_name["line"],
    Column("product", "name", f"component, komponente, composant, componente, {_PRODUCT}"),
    replace(OPERATIONS.by_name["operation"], or_else=("step",), fills_down=False),
    Column(
        "step",
        "name",
        f"""{OPERATIONS.by_name["step"].headers}, current op, current operation, current step,
        at op, aktueller vorgang, {_paired("last completed, last done", "op, operation, step")}""",
    ),
    Column("machine", "name", f"running on, {_MACHINE}"),
)
PROGRESS = Layout(
    "progress",
    "reported operation",
    """wip, work in progress, work in process, confirmations, rückmeldungen, fortschritt,
    en cours, encours, avancement, en curso, avance, 在制品, 在制, 报工, 进度""",
    (
        *_AN_OPERATION,
        Column(
            "people", "text", "person, employee, employees, operator, worker, mitarbeiter, 员工"
        ),
        Column(
            "pieces_done",
            "quantity",
            f"""{_paired("done, complete, completed, good, finished, confirmed", _PIECES)},
            {_paired("made, produced, reported", _PIECES)}, yield, good, gutmenge, istmenge,
            fertigmenge, rückgemeldete menge, quantité réalisée, qté réalisée, quantité faite,
            cantidad realizada, cantidad producida, 完成数量, 完工数量, 合格数量, 报工数量""",
        ),
        Column(
            "scrapped",
            "quantity",
            f"""{_paired("scrap, scrapped, rejected, reject", _PIECES)}, scrap, rejects, rejected,
            ausschuss, ausschussmenge, rebut, qté rebutée, 报废数量""",
        ),
        Column(
            "pieces_left",
            "quantity",
            f"""{_paired("remaining, left, open, to go, outstanding, balance", _PIECES)},
            restmenge, offene menge, quantité restante, qté restante, cantidad pendiente,
            剩余数量""",
        ),
        Column(
            "remaining",
            "duration",
            """remaining time, time remaining, time left, left, remaining work, work remaining,
            remaining run time, to go, restzeit, restdauer, restlaufzeit, rest, temps restant,
            reste à faire, tiempo restante, 剩余时间, 剩余工时""",
        ),
        Column(
            "percent_done",
            "text",
            f"""{_paired("percent, pct", "done, complete, completed, progress, fertig")}, percent,
            progress, fortschritt, fertigstellungsgrad, avancement, avance, 完成率, 进度""",
        ),
        Column(
            "done",
            "text",
            """status, op status, oper status, operation status,
            state, complete, completed, finished, fertig,
            erledigt, statut, état, terminé, estado, terminado, 状态, 完成""",
        ),
        Column(
            "start",
            "moment",
            """actual start, act start, start time, started, started at, begun, sent, sent out,
            iststart, istbeginn, début réel, inicio real, 实际开始, 实际开工""",
            is_actual=True,
        ),
        Column(
            "end",
            "moment",
            """actual end, actual finish, act end, act finish, finished at, completed at, done at,
            finish, finish time, end time, completion, ended, istende, ist ende, fin réelle,
            fin real, 实际结束, 实际完工""",
            is_actual=True,
        ),
    ),
    hints=f"wip, progress, status, confirm, booking, feedback, floor, rückmeld, {_UNTITLED}",
    telling=("pieces_done", "pieces_left", "remaining", "percent_done", "done", "end"),
)
PINS = Layout(
    "pins",
    "pin",
    """pinned, pinned operations, pinned jobs, fixed, fixed operations, fixed jobs, locked, frozen,
    firm, fixiert, fixierungen, figé, figés, fijados, 锁定, 固定""",
    (
        *_AN_OPERATION,
        Column("day", "moment", _DAY),
        Column(
            "start",
            "moment",
            f"fixed start, pinned start, start at, at, starttermin, startzeit, {_FROM}",
            follows=("day",),
        ),
    ),
    hints="pinned, fixed, locked, frozen, firm, fixier",
)
ARRIVALS = Layout(
    "arrivals",
    "arrival time",
    ORDERS.titles + ", orders",
    (Column("arrival", "moment", f"{_ARRIVAL}, date, timestamp, time, times", required=True),),
)
SETTINGS = Layout(
    "settings",
    "setting",
    "setting, einstellungen, paramètres, réglages, configuración, ajustes, 设置",
    (),
)

# Keyed by the scenario key that can hold the table's path. Tables are read in this order.
SECTIONS = {
    "shifts": SHIFTS,
    "holidays": HOLIDAYS,
    "work_centres": WORK_CENTRES,
    "operators": OPERATORS,
    "people": PEOPLE,
    "tools": TOOLS,
    "products": OPERATIONS,
    "families": ITEMS,
    "stock": STOCK,
    "deliveries": DELIVERIES,
    "components": COMPONENTS,
    "changeovers": CHANGEOVERS,
    "customers": CUSTOMERS,
    "orders": ORDERS,
    "downtime": DOWNTIME,
    "leave": LEAVE,
    "progress": PROGRESS,
    "pins": PINS,
}
