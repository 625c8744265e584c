"""Prints normalization.txt from the Unicode Character Database that Python includes."""

import sys
import unicodedata

print(f"# From Unicode {unicodedata.unidata_version}, by generate.py. All numbers are hexadecimal.")
print("# A line is a character, its combining class, a kind, and the characters that it decomposes into.")
print("# The kinds: C, canonical and composed again; D, canonical only; K, for compatibility; -, none.")
for code in range(sys.maxunicode + 1):
    character = chr(code)
    parts = unicodedata.decomposition(character).split()
    if not parts:
        kind = "-"
    elif parts[0].startswith("<"):
        kind, parts = "K", parts[1:]
    else:
        kind = "C" if unicodedata.is_normalized("NFC", character) else "D"
    is_hangul_syllable = 0xAC00 <= code <= 0xD7A3
    if (parts or unicodedata.combining(character)) and not is_hangul_syllable:
        print(f"{code:04X} {unicodedata.combining(character):X} {kind}", *parts)
