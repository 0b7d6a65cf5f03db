"""Headers in English, German, French, Spanish, Portuguese, Italian, Dutch and Danish, by field."""

from tracker.core.item_settings import ITEM_SETTINGS

LABELS = """item, product, article, artikel, produkt, produit, producto, articulo, produto,
    artigo, prodotto, articolo, vare, items, products, menu item, product service"""

# For each field, groups of headers from the surest to the least sure. Two columns from one group
# are equally plausible.
HEADERS = {
    "item": (
        """sku, item sku, product sku, variant sku, sku code, sku id, product variant sku, msku,
        seller sku""",
        """item code, item id, item no, item number, item nr, item ref, product code, product id,
        product no, product number, stock code, part number, part no, article number, article no,
        article code, material number, material code, plu, artikelnummer, artikel nr, art nr,
        art no, produktnummer, materialnummer, code article, code produit, reference article,
        reference produit, codigo articulo, codigo producto, codigo produto, codigo artigo,
        codice articolo, codice prodotto, artikelcode, productnummer, varenummer, unique id,
        id articulo, id producto, id produto, id artigo, id article, id produit, id prodotto,
        id articolo, id item, id product, id material, artikel id, produkt id, cod articulo,
        cod producto, cod produto, cod item, codigo item, material id, material no, part id,
        part code, internal reference, inventory item code""",
        "code, codigo, codice, cod",
        LABELS,
        "material, part, ingredient, medicine, drug, ware, goods, particulars, stock item, insumo",
        "barcode, ean, upc, gtin, isbn, asin, ref, reference, referencia, riferimento",
    ),
    "name": (
        """item name, product name, article name, item description, product description,
        product title, item title, material description, artikelname, artikelbezeichnung,
        produktname, nom produit, nom article, nombre producto, nome produto, nome prodotto,
        productnaam, artikelnaam, product service name, material name, part name,
        descripcion articulo, descripcion producto, descricao produto, designation article""",
        LABELS,
        "name, nom, nombre, nome, naam, navn, namn",
        """description, bezeichnung, beschreibung, designation, libelle, descripcion, descricao,
        descrizione, omschrijving, title""",
    ),
    "variant": (
        """variant, variation, variante, variant name, variant title, variation name,
        product variant title, item variation, item variant""",
    ),
    "location": (
        "location, location name, standort, emplacement, ubicacion, localizacao, locatie",
        """store, shop, site, branch, warehouse, outlet, depot, plant, facility, store name,
        branch name, site name, store location, filiale, lager, lagerort, magasin, boutique,
        entrepot, lieu, tienda, almacen, bodega, sucursal, loja, armazem, filial, local, negozio,
        magazzino, sede, punto vendita, winkel, filiaal, vestiging, magazijn, butik""",
        """location id, location code, store id, store code, store no, store number, store nbr,
        site id, site code, shop id, branch id, branch code, warehouse id, warehouse code""",
    ),
    "date": (
        "date, datum, fecha, data, dato",
        """sale date, sales date, date sold, sold at, sold on, transaction date, trans date,
        txn date, usage date, date used, count date, date counted, review date, posting date,
        business date, verkaufsdatum, buchungsdatum, date vente, fecha venta, data venda,
        data vendita, verkoopdatum""",
        "order date, purchase date, bestelldatum, date commande, fecha pedido, data ordine",
        "invoice date, receipt date, rechnungsdatum, date facture, fecha factura, factuurdatum",
        "timestamp, date time, created at, created, zeitstempel, fecha hora, data hora, ds",
        "day, tag, jour, dia, giorno, dag",
        "end date, period end, week ending, to",
        """week, week starting, week start, week commencing, start date, period start, woche, kw,
        semaine, semana, settimana""",
        "month, period, year month, monat, mois, mes, mese, maand, periode, periodo",
    ),
    "since": ("since, since date, seit, depuis, desde, sinds", "start date, period start, from"),
    "month": ("month, mth, month no, month name, monat, mois, mes, mese, maand, maned",),
    "week": ("week, wk, week no, week number, woche, kw, semaine, semana, settimana, uge",),
    "day": ("day, day month, tag, jour, dia, giorno, dag",),
    "expiry": (
        """expiry, expiry date, expires, expires on, expire date, expiration, expiration date, exp,
        exp date, date expiry, best before, best before date, bbd, use by, use by date, sell by,
        mhd, mindesthaltbarkeit, haltbar bis, verfallsdatum, ablaufdatum, peremption,
        date peremption, date expiration, dlc, dluo, caducidad, fecha caducidad, validade,
        data validade, tht, houdbaarheidsdatum, holdbarhed, udlobsdato""",
        # These also say when an invoice is due, so they count on a stock list only.
        "vencimiento, fecha vencimiento, vencimento, data vencimento, scadenza, data scadenza",
    ),
    "time": ("time, count time, uhrzeit, zeit, heure, hora, ora, tijd, tid",),
    "shelf": (
        "shelf, bin, bin location, rack, area, zone, lot, lot no, batch, batch no, lagerplatz",
    ),
    "kind": ("kind", "type"),
    "feed": ("feed",),
    "quantity": (
        """quantity, qty, qnty, menge, anzahl, stuckzahl, quantite, qte, cantidad, cant,
        quantidade, qtd, qtde, quantita, qta, aantal, hoeveelheid, antal""",
        "item qty, item quantity, net qty, net quantity",
        "units, pieces, pcs, stuck, unidades, unites, pezzi, stuks, number units, number items",
        "change, qty change, quantity change, stock change",
    ),
    "usage": (
        """used, usage, demand, consumed, consumption, issued, issues, dispensed, distributed,
        verbrauch, verbraucht, verbrauchte, verbrauchsmenge, bedarf, nachfrage, consommation,
        consomme, consommee, utilise, utilisee, demande, consumo, consumido, consumida, usado,
        usada, uso, utilizado, demanda, consumato, consumata, utilizzato, usato, domanda,
        verbruik, verbruikt, gebruikt, forbrug""",
    ),
    "sales": (
        """sold, items sold, verkauft, verkaufte, absatz, verkaufsmenge, vendu, vendus, vendue,
        vendues, vendido, vendidos, vendida, vendidas, venduto, venduti, venduta, verkocht,
        solgt""",
    ),
    "counts": (
        """count, counts, counted, closing, closing balance, ending, end, physical, physical count,
        gezahlt, endbestand, istbestand, final, contado, contato, geteld""",
        """on hand, in hand, soh, stock, in stock, stock level, current, inventory, inventory level,
        bestand, lagerbestand, inventaire, en stock, existencias, existencia, inventario,
        recuento, estoque, contagem, giacenza, scorte, scorta, voorraad, beholdning""",
        """balance, remaining, left, available, saldo, solde, disponible, disponivel, new qty,
        new quantity, new stock, new balance, stock after, qty after, quantity after, balance after,
        running balance""",
    ),
    "receipts": (
        """received, receipts, delivered, delivery, deliveries, goods in, wareneingang, eingang,
        zugang, geliefert, erhalten, recu, recus, recue, reception, livre, livree, recibido,
        recibida, recibidas, entradas, recebido, recebida, ricevuto, ricevuta, ricevuti,
        ontvangen, geleverd, modtaget, restocked""",
    ),
    # Too short to be known among other words: "quantity in kg" is no delivery.
    "inward": (
        """in, stock in, total in, inward, inwards, entrada, entree, entrees, carico, entrate,
        ingresos, added, qty added, quantity added, stock added, purchase, purchases, purchased,
        bought, compras, achats, masuk""",
    ),
    "outward": (
        """out, stock out, total out, goods out, outward, outwards, salida, salidas, saida, saidas,
        sortie, sorties, ausgang, abgang, warenausgang, scarico, uscite, uit, egresos, removed,
        stock removed, taken, shipped, dispatched, keluar""",
    ),
    "adjustments": (
        """adjustment, adjustments, adjusted, correction, corrections, transfers, korrektur,
        ajustement, ajuste, ajustes, rettifica, correctie""",
    ),
    "waste": (
        """waste, wasted, wastage, spoilage, spoiled, damaged, expired, breakage, shrinkage, loss,
        losses, scrap, scrapped, written off, schwund, verlust, ausschuss, perte, pertes, casse,
        merma, mermas, perda, perdas, scarto, scarti, derving, afval""",
    ),
    "stockout_days": (
        """stockout days, stock out days, days out stock, out stock days, days stocked out,
        days out, oos days, fehltage, jours rupture, dias sin stock, dias sem estoque""",
    ),
    "orders": ("on order, ordered, orders, order quantity",),
    "made": ("made, produced, baked, assembled, hergestellt, produziert, producido, produzido",),
    "open_orders": (
        """open, outstanding, still open, still to be delivered, to be delivered, to receive,
        not received, undelivered, pending, backordered, back order, offen, offene, offenemenge,
        restmenge, noch zu liefern, reliquat, reste a livrer, pendiente, pendente, residuo,
        openstaand, open orders""",
    ),
    "note": (
        """delivery note, delivery note no, delivery note number, delivery no, delivery number,
        packing slip, packing slip no, grn, grn no, grn number, docket, docket no, lieferschein,
        lieferschein nr, lieferscheinnummer, bon livraison, albaran, guia remessa, ddt, pakbon""",
    ),
    "order_number": (
        """po, po no, po number, po nr, po ref, po id, purchase order, purchase order no,
        purchase order number, purchase order id, purchasing document, bestellnummer, bestell nr,
        bon commande, orden compra, ordem compra, ordine acquisto, inkooporder""",
        "order, order no, order number, order id, order ref, order reference, document no, "
        "commande",
    ),
    "order_date": (
        """order date, date ordered, ordered on, po date, purchase order date, document date,
        bestelldatum, date commande, fecha pedido, data pedido, data ordine, besteldatum""",
    ),
    "due": (
        """due, due date, date due, due on, expected, expected date, expected on, eta,
        expected delivery, expected delivery date, expected arrival, expected receipt date,
        promised date, promise date, required by, liefertermin, date prevue, fecha prevista""",
        """delivery date, deliv date, scheduled date, lieferdatum, date livraison, fecha entrega,
        data entrega, data consegna, leverdatum""",
    ),
    "report_date": (
        "report date, as of, as of date, as at, snapshot date, run date, export date, stichtag",
    ),
    # These two are a quantity in some files and money in others.
    "takings": ("sales, ventes, ventas, vendas, vendite, verkoop, verkaufe",),
    "amount": ("amount",),
    **{
        name: (f"{name.replace('_', ' ')}, {setting.headers}",)
        for name, setting in ITEM_SETTINGS.items()
        if setting.headers
    },
}
