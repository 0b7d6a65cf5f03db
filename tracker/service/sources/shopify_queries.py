"""All that is asked of Shopify. None of it names a customer.

A query may cost 1,000 points: about one for each object that it could return.
"""

_MORE = "pageInfo { hasNextPage endCursor }"
_LINES = f"""{_MORE}
    nodes {{ id sku name currentQuantity isGiftCard requiresShipping variant {{ id }} }}"""
_SHIPMENTS = f"{_MORE} nodes {{ id status assignedLocation {{ name location {{ id name }} }} }}"
_LEVELS = f"""{_MORE}
    nodes {{ location {{ id name }} quantities(names: ["available"]) {{ quantity }} }}"""

SCOPES = "query { currentAppInstallation { accessScopes { handle } } }"

LOCATIONS = f"""query ($after: String) {{
    locations(first: 250, after: $after, includeLegacy: true, includeInactive: true) {{
        {_MORE} nodes {{ id name isActive isFulfillmentService }}
    }}
}}"""

VERSIONS = f"""query ($search: String!, $by: OrderSortKeys!, $after: String) {{
    orders(first: 250, after: $after, query: $search, sortKey: $by) {{
        {_MORE} nodes {{ id createdAt updatedAt }}
    }}
}}"""

ORDERS_AT_ONCE = 25
ORDERS = f"""query ($ids: [ID!]!, $located: Boolean!) {{
    nodes(ids: $ids) {{
        ... on Order {{
            id test createdAt processedAt updatedAt cancelledAt displayFinancialStatus
            retailLocation {{ id name }}
            refunds {{ id createdAt }}
            lineItems(first: 10) {{ {_LINES} }}
            fulfillmentOrders(first: 2) @include(if: $located) {{ {_SHIPMENTS} }}
        }}
    }}
}}"""

PRODUCTS = f"""query ($first: Int!, $levels: Int!, $search: String!, $after: String) {{
    productVariants(first: $first, after: $after, query: $search, sortKey: ID) {{
        {_MORE}
        nodes {{
            id sku barcode title price requiresComponents
            product {{ title status isGiftCard }}
            inventoryItem {{
                id tracked unitCost {{ amount }}
                inventoryLevels(first: $levels) {{ {_LEVELS} }}
            }}
        }}
    }}
}}"""


def _list_of(owner: str, field: str, selection: str) -> str:
    return f"""query ($id: ID!, $after: String) {{
        owner: {owner}(id: $id) {{ list: {field}(first: 200, after: $after) {{ {selection} }} }}
    }}"""


MORE_LINES = _list_of("order", "lineItems", _LINES)
MORE_SHIPMENTS = _list_of("order", "fulfillmentOrders", _SHIPMENTS)
MORE_LEVELS = _list_of("inventoryItem", "inventoryLevels", _LEVELS)
REFUNDED_LINES = _list_of(
    "refund", "refundLineItems", f"{_MORE} nodes {{ quantity restockType lineItem {{ id }} }}"
)
SHIPPED_LINES = _list_of(
    "fulfillmentOrder", "lineItems", f"{_MORE} nodes {{ totalQuantity lineItem {{ id }} }}"
)
