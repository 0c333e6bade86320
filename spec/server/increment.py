"""Adds 5 to the counter that the specs stored, as a program that knows nothing of this library would."""

import os
import sys

from pymongo import MongoClient

MongoClient(os.environ["MONGODB_URI"])[sys.argv[1]].counters.update_one({"_id": 1}, {"$inc": {"count": 5}})
