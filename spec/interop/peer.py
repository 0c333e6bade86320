"""Answers a JSON array of requests on standard input with what pymongo makes of each.

Values travel as [kind, ...parts], so that neither side learns them from the other's BSON.
"""

import json
import sys
from collections import OrderedDict
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from uuid import UUID
from zoneinfo import ZoneInfo

import bson
from bson.binary import Binary, BinaryVectorDtype, UuidRepresentation
from bson.codec_options import CodecOptions, DatetimeConversion, TypeCodec, TypeRegistry
from bson.datetime_ms import DatetimeMS
from bson.errors import BSONError
from bson.raw_bson import RawBSONDocument

EPOCH = datetime.fromisoformat("1970-01-01T00:00")
MILLISECOND = timedelta(milliseconds=1)

REPRESENTATIONS = {
    "standard": UuidRepresentation.STANDARD,
    "unspecified": UuidRepresentation.UNSPECIFIED,
    "pythonLegacy": UuidRepresentation.PYTHON_LEGACY,
    "javaLegacy": UuidRepresentation.JAVA_LEGACY,
    "csharpLegacy": UuidRepresentation.CSHARP_LEGACY,
}
DOCUMENT_CLASSES = {"Object": dict, "Map": OrderedDict, "RawDocument": RawBSONDocument}
VECTOR_FORMATS = {
    "float32": BinaryVectorDtype.FLOAT32,
    "int8": BinaryVectorDtype.INT8,
    "packedBit": BinaryVectorDtype.PACKED_BIT,
}


class MoneyCodec(TypeCodec):
    python_type = Decimal
    bson_type = bson.Decimal128

    def transform_python(self, value):
        return bson.Decimal128(value)

    def transform_bson(self, value):
        return value.to_decimal()


@dataclass
class Tip:
    """Has no codec. The fallback encoder turns it into a value that has one."""

    amount: Decimal


def fallback(value):
    return value.amount if isinstance(value, Tip) else value


def codec_options(given):
    registry = TypeRegistry([MoneyCodec()], fallback) if given.get("typeRegistry") else None
    return CodecOptions(
        document_class=DOCUMENT_CLASSES[given.get("documentClass", "Object")],
        tz_aware=given.get("tzAware", False),
        tzinfo=ZoneInfo(given["timeZone"]) if "timeZone" in given else None,
        uuid_representation=REPRESENTATIONS[given.get("uuidRepresentation", "standard")],
        unicode_decode_error_handler=given.get("unicodeDecodeErrorHandler", "strict"),
        datetime_conversion=DatetimeConversion[given.get("datetimeConversion", "datetime").upper()],
        type_registry=registry,
    )


BUILDERS = {
    "same": lambda value: value,
    "double": float,
    "long": bson.Int64,
    "decimal": bson.Decimal128,
    "objectId": bson.ObjectId,
    "binary": lambda subtype, digits: Binary(bytes.fromhex(digits), subtype),
    "uuid": UUID,
    "date": lambda milliseconds: EPOCH + milliseconds * MILLISECOND,
    "datetimeMS": lambda milliseconds: DatetimeMS(int(milliseconds)),
    "wallClock": lambda text, zone: datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)),
    "timestamp": bson.Timestamp,
    "regex": bson.Regex,
    "code": bson.Code,
    "minKey": bson.MinKey,
    "maxKey": bson.MaxKey,
    "money": Decimal,
    "tip": lambda amount: Tip(Decimal(amount)),
    "vector": lambda name, items, padding: Binary.from_vector(items, VECTOR_FORMATS[name], padding),
    "explicitUuid": lambda text, name: Binary.from_uuid(UUID(text), REPRESENTATIONS[name]),
    "raw": lambda digits: RawBSONDocument(bytes.fromhex(digits)),
    "array": lambda items: [build(item) for item in items],
    "document": lambda entries: {key: build(value) for key, value in entries},
}


def build(description):
    kind, *parts = description
    return BUILDERS[kind](*parts)


def describe_datetime(value):
    if value.tzinfo is None:
        return ["date", (value - EPOCH) // MILLISECOND]
    return ["zoned", value.isoformat(timespec="milliseconds")]


def describe_binary(value):
    if value.subtype != bson.binary.VECTOR_SUBTYPE:
        return ["binary", value.subtype, value.hex()]
    vector = value.as_vector()
    name = next(name for name, dtype in VECTOR_FORMATS.items() if dtype == vector.dtype)
    return ["vector", name, list(vector.data), vector.padding]


def describe_entries(document):
    return [[key, describe(value)] for key, value in document.items()]


DESCRIBERS = {
    float: lambda value: ["double", value],
    bson.Int64: lambda value: ["long", str(int(value))],
    bson.Decimal128: lambda value: ["decimal", str(value)],
    bson.ObjectId: lambda value: ["objectId", str(value)],
    bytes: lambda value: ["binary", 0, value.hex()],
    Binary: describe_binary,
    UUID: lambda value: ["uuid", str(value)],
    datetime: describe_datetime,
    DatetimeMS: lambda value: ["datetimeMS", str(int(value))],
    bson.Timestamp: lambda value: ["timestamp", value.time, value.inc],
    bson.Regex: lambda value: ["regex", value.pattern],
    bson.Code: lambda value: ["code", str(value)],
    bson.MinKey: lambda _: ["minKey"],
    bson.MaxKey: lambda _: ["maxKey"],
    Decimal: lambda value: ["money", str(value)],
    RawBSONDocument: lambda value: ["raw", value.raw.hex()],
    list: lambda value: ["array", [describe(item) for item in value]],
    dict: lambda value: ["document", describe_entries(value)],
    OrderedDict: lambda value: ["map", describe_entries(value)],
}


def describe(value):
    return DESCRIBERS.get(type(value), lambda same: ["same", same])(value)


def answer(request):
    options = codec_options(request["options"])
    value = build(request["write"]) if "write" in request else None
    try:
        if value is not None:
            return {"bytes": bson.encode(value, codec_options=options).hex()}
        return {"value": describe(bson.decode(bytes.fromhex(request["read"]), options))}
    except (BSONError, ValueError) as error:
        return {"error": f"{type(error).__name__}: {error}"}


if __name__ == "__main__":
    json.dump([answer(request) for request in json.load(sys.stdin.buffer)], sys.stdout)
