"""Counts the words in a file, with a built program as a Spark `pipe` stage.

    psjit build examples/pipe/count-words.ps1 -o count-words
    spark-submit --master 'local[2]' examples/pipe/spark.py "$PWD/count-words" book.txt

On a cluster, add `--files count-words` and pass `./count-words`.
"""

import sys
from operator import add

from pyspark import SparkContext

program, text = sys.argv[1:]
with SparkContext(appName="count-words") as spark:
    lines = spark.textFile(text, minPartitions=4).pipe(f"{program} -MinimumLength 4", checkCode=True)
    pairs = lines.map(lambda line: line.split("\t")).mapValues(int)
    for word, count in pairs.reduceByKey(add).takeOrdered(10, lambda it: (-it[1], it[0])):
        print(count, word)
