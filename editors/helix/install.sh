#!/usr/bin/env bash
# Sets Helix up for .lp files: builds the tree-sitter-clingo grammar, installs the queries, and adds the language.
# Needs cargo and a C compiler. It never overwrites a configuration file.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
config=${XDG_CONFIG_HOME:-$HOME/.config}/helix
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo init --quiet --vcs none --lib --name grammar "$work"
echo 'tree-sitter-clingo = "=1.0.6"' >>"$work/Cargo.toml"
(cd "$work" && cargo vendor --quiet --respect-source-config >/dev/null)
sources=$work/vendor/tree-sitter-clingo/src

# Helix 25.01 loads parsers up to tree-sitter's ABI 14. For a grammar with no reserved words, as this one is,
# ABI 15 differs only in one table's row type and in fields that are added at the end.
sed -e 's/^#define LANGUAGE_VERSION 15$/#define LANGUAGE_VERSION 14/' \
  -e 's/^static const TSLexerMode ts_lex_modes/static const TSLexMode ts_lex_modes/' \
  "$sources/parser.c" >"$work/parser.c"
mkdir -p "$config/runtime/grammars" "$config/runtime/queries/clingo"
"${CC:-cc}" -shared -fPIC -O1 -I "$sources" "$work/parser.c" "$sources/scanner.c" -o "$work/clingo.so"
mv "$work/clingo.so" "$config/runtime/grammars/"
cp "$here"/queries/clingo/*.scm "$config/runtime/queries/clingo/"

if ! grep -qsE "^\s*name\s*=\s*[\"']clingo[\"']|language-server\.pstable" "$config/languages.toml"; then
  language=$(tail -n +2 "$here/languages.toml")
  # An ending that the user has given to another language stays with it.
  for ending in ilp clp dlp iclp clingo; do
    if grep -qsE "^\s*file-types.*[\"']${ending}[\"']" "$config/languages.toml"; then
      language=${language/, \"$ending\"/}
    fi
  done
  echo "$language" >>"$config/languages.toml"
elif ! grep -q pstable "$config/languages.toml"; then
  echo "$config/languages.toml already has a language clingo: merge $here/languages.toml into it."
fi
if [ ! -e "$config/config.toml" ]; then
  tail -n +3 "$here/config.toml" >"$config/config.toml"
elif ! grep -qE 'display-inlay-hints\s*=\s*true' "$config/config.toml"; then
  echo "To see the models, set display-inlay-hints = true under [editor.lsp] in $config/config.toml."
fi
echo "Installed in $config. Check it with: hx --health clingo"
