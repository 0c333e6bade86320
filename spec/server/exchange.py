"""Prints the order that the specs stored, as pymongo reads it, and stores one of its own."""

import datetime
import json
import os
import sys
import uuid

from bson import CodecOptions, Decimal128, Int64
from bson.binary import UuidRepresentation
from pymongo import MongoClient

options = CodecOptions(uuid_representation=UuidRepresentation.JAVA_LEGACY, tz_aware=True)
orders = MongoClient(os.environ["MONGODB_URI"])[sys.argv[1]].get_collection("orders", options)
token = uuid.UUID("00112233-4455-6677-8899-aabbccddeeff")

found = orders.find_one({"token": token})
print(json.dumps({key: repr(value) for key, value in found.items() if key != "due"}))
orders.insert_one(
    {
        "tier": "python",
        "net_weight": 2.0,
        "cost": Decimal128("0.10"),
        "due": found["due"] + datetime.timedelta(days=1),
        "token": token,
        "lines": [{"sku": "é", "q": Int64(3)}],
    }
)
