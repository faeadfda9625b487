"""Split each repeat of an expression whose count is too large for RE2.

RE2 multiplies nested counts, so `(x{10}){20}` counts as 200. It refuses a regex in which such a
product passes MAX_COUNT, which is 1000.
"""

from urnkit.grammar.automata.expression import Expression, Repeat, choice, repeat, rewrite, sequence
from urnkit.grammar.automata.re2_pattern import MAX_COUNT


def with_small_counts(expression: Expression) -> Expression:
    """Return an expression that matches the same strings, with counts that RE2 accepts."""
    products: dict[Expression, int] = {}

    def product(node: Expression) -> int:
        """Return the largest product of nested counts in a node."""
        if node not in products:
            count = 1
            if isinstance(node, Repeat):
                count = node.most or node.least or 1
            products[node] = count * max(map(product, node.items), default=1)
        return products[node]

    def split_if_too_large(node: Expression) -> Expression:
        if isinstance(node, Repeat) and product(node) > MAX_COUNT:
            return _split(node, max_count=MAX_COUNT // product(node.item))
        return node

    return rewrite(expression, split_if_too_large)


def _split(node: Repeat, max_count: int) -> Expression:
    """Write a repeat with no count above `max_count`: x{2500} is x{1000}x{1000}x{500}.

    Each x{1000} there is a *block*. `least_left` and `most_left` are what remains of the repeat's
    bounds after whole blocks.
    """
    block = repeat(node.item, max_count, max_count)
    required_blocks, least_left = divmod(node.least, max_count)
    required = [block] * required_blocks
    if node.most is None:
        return sequence(*required, repeat(node.item, least_left))

    optional_blocks, most_left = divmod(node.most - required_blocks * max_count, max_count)
    # Writing x{0,1500} as x{0,1000}x{0,500} would let a text match in hundreds of ways, and cause
    # backtracking. So write it as x{0,999}|x{1000}x{0,500}, which matches in only one way. Each
    # optional block adds one such choice. The choices are built from the inside out, and only the
    # outermost (depth 0) needs the minimum count.
    rest = repeat(node.item, 0 if optional_blocks else least_left, most_left)
    for depth in reversed(range(optional_blocks)):
        less_than_a_block = repeat(node.item, least_left if depth == 0 else 0, max_count - 1)
        rest = choice(less_than_a_block, sequence(block, rest))
    return sequence(*required, rest)
