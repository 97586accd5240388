"""Templates for Icon's constructs, in LSP's snippet syntax and the library's layout."""

DECLARATIONS = {
    "procedure": "procedure ${1:name}($2)\n   $0\nend",
    "main": "procedure main(args)\n   $0\nend",
    "record": "record ${1:name}(${2:fields})",
}
EXPRESSIONS = {
    "if": "if ${1:condition} then $0",
    "ifelse": "if ${1:condition} then\n   $2\nelse\n   $0",
    "every": "every ${1:x} := ${2:generator} do {\n   $0\n   }",
    "while": "while ${1:condition} do {\n   $0\n   }",
    "until": "until ${1:condition} do {\n   $0\n   }",
    "repeat": "repeat {\n   $0\n   }",
    "case": "case ${1:x} of {\n   ${2:value}: $3\n   default: $0\n   }",
    "initial": "initial {\n   $0\n   }",
    "scan": "${1:s} ? {\n   $0\n   }",
}
