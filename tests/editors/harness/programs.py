"""A program for both editors to debug. It scans inside a co-expression."""

WORDS = """\
procedure main()
   local source, seen, word
   source := create "to be or not" ? words()
   seen := []
   while word := @source do
      put(seen, word)
   write(*seen, " words")
end

procedure words()
   local word
   while tab(upto(&letters)) do {
      word := tab(many(&letters))
      suspend repl(word, 1 to 2)
      }
end
"""

# `parts.icn` serves two programs, and uses a global of each.
SHOP = {
    "Makefile": "shop:\n\ticont -o shop till parts\naudit:\n\ticont audit parts\n",
    "till.icn": 'global owner\nprocedure main()\n   owner := "till"\n   greet()\nend\n',
    "audit.icn": 'global owner\nprocedure main()\n   owner := "audit"\n   greet()\nend\n',
    "parts.icn": 'procedure greet()\n   write("hello from ", owner)\nend\n',
}

ASKING = """\
procedure main()
   writes("Name? ")
   line := read()
   greet(line)
   write("again")
   exit(3)
end

procedure greet(who)
   write("hello, ", who)
end
"""

SETTINGS = """\
procedure main()
   local width
   width := setting("width:80")
   write(width + 1)
end

procedure setting(line)
   line ? return (tab(find("=") + 1), tab(0))
end
"""
