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
