"""Generate a program of a given length for type inference: `generated.py LINES > shop.icn`.

It runs, and `main` reaches every procedure. Each department has its own records, table, tree and
globals, passes them to shared helpers, and reads the stock of the department before it.
"""

from __future__ import annotations

import sys

_SHARED = """\
record entry(label, amount)
global ledger

procedure note(label, amount)
   put(ledger, entry(label, amount))
   return amount
end

procedure append(groups, name, value)
   /groups[name] := []
   put(groups[name], value)
   return value
end

procedure select(values, test)
   local value, kept
   kept := []
   every value := !values do
      if test(value) then put(kept, value)
   return kept
end

procedure words(line)
   local word
   line ? while tab(upto(&letters ++ &digits)) do {
      word := tab(many(&letters ++ &digits))
      suspend word
      }
end

procedure value_0()
   return 0
end

"""
_DEPARTMENT = """\
record item_@(name, price, count, tags)
record order_@(customer, items, total)
record node_@(item, left, right)
global stock_@, orders_@

procedure department_@(lines)
   local root, item, order
   stock_@ := table()
   orders_@ := table()
   every item := parse_@(!lines) do {
      stock_@[item.name] := item
      root := insert_@(root, item)
      }
   every order := order_for_@("ann" | "bob", root) do
      append(orders_@, order.customer, order)
   return report_@() + value_<()
end

procedure parse_@(line)
   local fields, item
   fields := []
   every put(fields, words(line))
   if *fields < 3 then fail
   item := item_@(fields[1], integer(fields[2]), integer(fields[3]), set()) | fail
   every insert(item.tags, !fields[4:0])
   return item
end

procedure insert_@(node, item)
   if /node then return node_@(item)
   if item.price < node.item.price then
      node.left := insert_@(node.left, item)
   else
      node.right := insert_@(node.right, item)
   return node
end

procedure walk_@(node)
   if /node then fail
   suspend walk_@(node.left) | node.item | walk_@(node.right)
end

procedure available_@(item)
   return item.count > 0
end

procedure order_for_@(customer, root)
   local items, item, total
   items := []
   every put(items, walk_@(root))
   items := select(items, available_@)
   total := 0
   every item := !items do {
      item.count -:= 1
      total +:= case *item.tags of {
         0: item.price
         1: item.price - 1
         default: item.price * 9 / 10
         }
      }
   return order_@(customer, items, total)
end

procedure report_@()
   local pair, order, counts, sum
   counts := table(0)
   sum := 0
   every pair := !sort(orders_@) do
      every order := !pair[2] do {
         every counts[!(!order.items).tags] +:= 1
         sum +:= note(left(pair[1], 8) || *counts, order.total)
         }
   return sum
end

procedure value_@()
   local item, sum
   sum := 0
   every item := !stock_@ do
      sum +:= item.price * item.count
   return sum
end

"""
_MAIN = """\
procedure main()
   local lines, sum
   ledger := []
   lines := ["nail 3 40 iron small", "saw 25 1 iron", "rope 12 5"]
   sum := 0
{}   write(sum, " in ", *ledger, " entries")
end
"""


def program(lines: int) -> str:
    """A program with at least so many lines."""
    each = _DEPARTMENT.count("\n") + 1
    fixed = _SHARED.count("\n") + _MAIN.count("\n")
    numbers = range(1, max(-((fixed - lines) // each), 1) + 1)
    departments = (_DEPARTMENT.replace("_@", f"_{n}").replace("_<", f"_{n - 1}") for n in numbers)
    calls = "".join(f"   sum +:= department_{n}(lines)\n" for n in numbers)
    calls += f"   sum +:= value_{numbers[-1]}()\n"
    return _SHARED + "".join(departments) + _MAIN.format(calls)


if __name__ == "__main__":
    sys.stdout.write(program(int(sys.argv[1])))
