"""An expression as text again, for messages."""

from . import tree
from .tree import Expression


def spelled(expression: Expression, depth: int = 12) -> str:
    """Text that reads back as the same expression, except that anything below `depth` levels is left out."""
    if depth == 0:
        return "..."

    def part(inner: Expression) -> str:
        return spelled(inner, depth - 1)

    def operand(inner: Expression) -> str:
        return f"({part(inner)})" if isinstance(inner, tree.Binary | tree.Unary | tree.Range) else part(inner)

    match expression:
        case tree.Number(text) | tree.Name(text):
            return text
        case tree.Text(value):
            return "'" + value.replace("'", "''") + "'"
        case tree.Colon():
            return ":"
        case tree.End():
            return "end"
        case tree.Unary(operator, inner):
            return operator + operand(inner)
        case tree.Binary(operator, left, right):
            return operand(left) + operator + operand(right)
        case tree.Transpose(inner):
            return operand(inner) + "'"
        case tree.Range(start, step, stop):
            return ":".join(operand(inner) for inner in (start, step, stop) if inner is not None)
        case tree.Matrix(rows, braces):
            entries = ";".join(",".join(map(part, row)) for row in rows)
            return f"{{{entries}}}" if braces else f"[{entries}]"
        case tree.Index(base, arguments, braces):
            entries = ",".join(map(part, arguments))
            return operand(base) + (f"{{{entries}}}" if braces else f"({entries})")
        case tree.Field(base, name):
            return f"{operand(base)}.{name if isinstance(name, str) else f'({part(name)})'}"
    return "..."
