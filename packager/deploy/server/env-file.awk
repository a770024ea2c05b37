# Reads shared/.env as text, so that nothing in it is ever run or expanded.
#   NAME=value           up to a " #", without the spaces around it
#   NAME='value'         as it is; may span lines
#   NAME="value"         with \n, \r, \" and \\; may span lines
# The mode is "names", "exports" (for sh), or "hide", which copies standard input without the values.

function replace(text, from, to,    done, at) {
  done = ""
  while ((at = index(text, from)) > 0) {
    done = done substr(text, 1, at - 1) to
    text = substr(text, at + length(from))
  }
  return done text
}

# Lines may end in LF, CRLF or CR alone.
function next_line() {
  if (taken >= piece_count) {
    if ((getline line < file) <= 0) return 0
    sub(/\r$/, "", line)
    piece_count = split(line, pieces, "\r")
    taken = 0
  }
  line = pieces[++taken]
  if (++line_number == 1 && index(line, BOM) == 1) line = substr(line, length(BOM) + 1)
  return 1
}

function refuse(problem) {
  if (mode != "hide") print "shared/.env:" first_line ": " problem
  exit 1
}

function read_quoted(quote,    value, at, letter, following) {
  value = ""
  line = substr(line, 2)
  do {
    for (at = 1; at <= length(line); at++) {
      letter = substr(line, at, 1)
      following = substr(line, at + 1, 1)
      if (letter == quote) {
        if (substr(line, at + 1) !~ /^[ \t]*(#.*)?$/) refuse("There is text after the closing quote.")
        return value
      }
      if (quote == "\"" && letter == "\\" && following in ESCAPES) {
        letter = ESCAPES[following]
        at++
      }
      value = value letter
    }
    value = value "\n"
  } while (next_line())
  refuse("The quote is never closed.")
}

function read_value() {
  if (line ~ /^[ \t]*["']/) {
    sub(/^[ \t]+/, "", line)
    return read_quoted(substr(line, 1, 1))
  }
  sub(/[ \t]#.*/, "", line)
  gsub(/^[ \t]+|[ \t]+$/, "", line)
  return line
}

# Longest first, since one secret may hold another.
function add_secret(text,    at) {
  if (length(text) < SHORTEST_SECRET) return
  for (at = ++secret_count; at > 1 && length(secrets[at - 1]) < length(text); at--) secrets[at] = secrets[at - 1]
  secrets[at] = text
}

function add_secrets(value,    parts, part) {
  for (part = split(value, parts, "\n"); part > 0; part--) add_secret(parts[part])
  if (match(value, /:[^:@]+@/)) add_secret(substr(value, RSTART + 1, RLENGTH - 2))
}

BEGIN {
  BOM = "\357\273\277"
  SHORTEST_SECRET = 4
  ESCAPES["n"] = "\n"; ESCAPES["r"] = "\r"; ESCAPES["\""] = "\""; ESCAPES["\\"] = "\\"
  file = ENVIRON["ENV_FILE"]
  while (next_line()) {
    first_line = line_number
    if (line ~ /^[ \t]*(#|$)/) continue
    sub(/^[ \t]*(export[ \t]+)?/, "", line)
    if (!match(line, /^[A-Za-z_][A-Za-z0-9_]*[ \t]*=/)) refuse("This line is not NAME=value.")
    name = substr(line, 1, RLENGTH)
    line = substr(line, RLENGTH + 1)
    sub(/[ \t]*=/, "", name)
    values[name] = read_value()
  }
  for (name in values) {
    if (name ~ /^(PORT|BAKED_PACK_SOCKET|DEPLOY_(ENV|FOLDER|RELEASE))$/) continue
    if (mode == "exports") print "export " name "='" replace(values[name], "'", "'\\''") "'"
    if (mode == "names" && values[name] != "") printf "%s ", name
    if (mode == "hide") add_secrets(values[name])
  }
  if (mode != "hide") exit
}

{
  for (secret = 1; secret <= secret_count; secret++) $0 = replace($0, secrets[secret], "***")
  print
}
