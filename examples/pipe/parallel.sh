#!/bin/sh
# Counts the words on standard input, with a built program for each block and awk to add them up.
#   psjit build examples/pipe/count-words.ps1 -o count-words
#   examples/pipe/parallel.sh ./count-words < book.txt
parallel --pipe --block 1M "$1" -MinimumLength 4 |
    awk -F '\t' '{ total[$1] += $2 } END { for (word in total) print total[word], word }' |
    sort -k1,1nr -k2 | head
