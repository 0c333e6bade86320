package main

import (
	"errors"
	"fmt"
	"reflect"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Each type here has a class of the same name in ../go-models.ts.

func create[T any]() any { return new(T) }

var models = map[string]func() any{
	"Account":  create[Account],
	"Sparse":   create[Sparse],
	"Numbers":  create[Numbers],
	"Spliced":  create[Spliced],
	"Clash":    create[Clash],
	"Address":  create[Address],
	"Weather":  create[Weather],
	"Release":  create[Release],
	"Point":    create[Point],
	"Envelope": create[Envelope],
	"Ranks":    create[Ranks],
	"Verbatim": create[Verbatim],
	"Vectors":  create[Vectors],
	"Loose":    create[Loose],
}

type Address struct {
	City  string
	Floor int32
}

// Loose is read one field at a time, from every stored type.
type Loose struct {
	Text *string        `bson:",omitempty" json:",omitempty"`
	Blob *[]byte        `bson:",omitempty" json:",omitempty"`
	ID   *bson.ObjectID `bson:",omitempty" json:",omitempty"`
	When *time.Time     `bson:",omitempty" json:",omitempty"`
	Any  any            `bson:",omitempty" json:"-"`
}

type Account struct {
	ID          bson.ObjectID `bson:"_id"`
	DisplayName string
	Active      bool
	Visits      int64 `json:",string"`
	Ratio       float64
	Price       bson.Decimal128
	Created     time.Time
	Avatar      []byte
	Tags        []string
	Grid        [][]int32
	Scores      map[string]int32
	Home        *Address
	Balance     Cents
}

// Cents is stored as an int64 by a codec in the registry.
type Cents struct{ Count int32 }

func withCents(registry *bson.Registry) *bson.Registry {
	write := func(_ bson.EncodeContext, w bson.ValueWriter, value reflect.Value) error {
		return w.WriteInt64(value.Field(0).Int())
	}
	read := func(_ bson.DecodeContext, r bson.ValueReader, value reflect.Value) error {
		count, err := r.ReadInt64()
		value.Field(0).SetInt(count)
		return err
	}
	registry.RegisterTypeEncoder(reflect.TypeFor[Cents](), bson.ValueEncoderFunc(write))
	registry.RegisterTypeDecoder(reflect.TypeFor[Cents](), bson.ValueDecoderFunc(read))
	return registry
}

type Span struct{ From, To int32 }

func (s Span) IsZero() bool { return s.From == s.To }

type Boxed struct{ Content any }

type Sparse struct {
	Text   string           `bson:",omitempty"`
	Flag   bool             `bson:",omitempty"`
	Count  int32            `bson:",omitempty"`
	Big    int64            `bson:",omitempty" json:",string"`
	Ratio  float64          `bson:",omitempty"`
	Blob   []byte           `bson:",omitempty"`
	Tags   []string         `bson:",omitempty"`
	Scores map[string]int32 `bson:",omitempty"`
	Home   Address          `bson:",omitempty"`
	Span   Span             `bson:",omitempty"`
	Extra  any              `bson:",omitempty"`
	Boxed  Boxed            `bson:",omitempty"`
}

type Counter struct {
	Hits int64 `json:",string"`
	Rank int32
}

type Numbers struct {
	Small  int64   `bson:",minsize" json:",string"`
	Nested Counter `bson:",minsize,truncate"`
	Cut    int32   `bson:",truncate"`
	Exact  int32
	Ratio  float64
}

type Spliced struct {
	Rest map[string]string `bson:",inline"`
	Name string
	Home *Address `bson:",inline"`
	Last bool
}

type Clash struct {
	City string
	Home Address `bson:",inline"`
}

// Celsius is a Getter and a Setter, stored as text such as "21C".
type Celsius struct{ Degrees int32 }

func (c Celsius) GetBSON() (any, error) {
	switch {
	case c.Degrees < -273:
		return nil, errors.New("below absolute zero")
	case c.Degrees == -273:
		return nil, nil
	}
	return fmt.Sprintf("%dC", c.Degrees), nil
}

func (c *Celsius) SetBSON(raw bson.RawValue) error {
	if raw.Type == bson.TypeNull {
		c.Degrees = -273
		return nil
	}
	text, _ := raw.StringValueOK()
	if text == "unknown" {
		return bson.ErrMgoSetZero
	}
	if _, err := fmt.Sscanf(text, "%dC", &c.Degrees); err != nil {
		return errors.New("not a temperature")
	}
	return nil
}

// Kelvin's Getter returns another Getter.
type Kelvin struct{ Degrees int32 }

func (k Kelvin) GetBSON() (any, error) { return Celsius{k.Degrees - 273}, nil }

func (k *Kelvin) SetBSON(raw bson.RawValue) error {
	var celsius Celsius
	err := celsius.SetBSON(raw)
	k.Degrees = celsius.Degrees + 273
	return err
}

type Weather struct {
	Now    *Celsius
	Core   Kelvin
	Hours  []*Celsius
	Cities map[string]*Celsius
	Low    Celsius `bson:",omitempty"`
}

// Envelope is a Getter and a Setter for a whole document.
type Envelope struct{ Text string }

func (e Envelope) GetBSON() (any, error) {
	return bson.D{{Key: "v", Value: int32(2)}, {Key: "body", Value: e.Text}}, nil
}

func (e *Envelope) SetBSON(raw bson.RawValue) error {
	e.Text = bson.Raw(raw.Value).Lookup("body").StringValue()
	return nil
}

// Version is a ValueMarshaler, stored as text such as "1.2".
type Version struct{ Major, Minor int32 }

func (v Version) MarshalBSONValue() (byte, []byte, error) {
	kind, data, err := bson.MarshalValue(fmt.Sprintf("%d.%d", v.Major, v.Minor))
	return byte(kind), data, err
}

func (v *Version) UnmarshalBSONValue(kind byte, data []byte) error {
	text := bson.RawValue{Type: bson.Type(kind), Value: data}.StringValue()
	_, err := fmt.Sscanf(text, "%d.%d", &v.Major, &v.Minor)
	return err
}

// Point is a Marshaler, stored as {at: [x, y]}.
type Point struct{ X, Y int32 }

func (p Point) MarshalBSON() ([]byte, error) {
	return bson.Marshal(bson.M{"at": []int32{p.X, p.Y}})
}

func (p *Point) UnmarshalBSON(data []byte) error {
	var stored struct{ At [2]int32 }
	err := bson.Unmarshal(data, &stored)
	p.X, p.Y = stored.At[0], stored.At[1]
	return err
}

type Release struct {
	Version *Version
	Older   []Version
	Origin  *Point
	Places  map[string]Point
}

// The types below have several hooks each, and record which one ran.

type DocumentFirst struct{ By string }

func (DocumentFirst) GetBSON() (any, error) { return "getter", nil }

func (DocumentFirst) MarshalBSON() ([]byte, error) { return bson.Marshal(bson.M{"by": "document"}) }

func (d *DocumentFirst) SetBSON(bson.RawValue) error {
	d.By = "setter"
	return nil
}

func (d *DocumentFirst) UnmarshalBSON([]byte) error {
	d.By = "document"
	return nil
}

type ValueFirst struct{ DocumentFirst }

func (ValueFirst) MarshalBSONValue() (byte, []byte, error) {
	kind, data, err := bson.MarshalValue("value")
	return byte(kind), data, err
}

func (v *ValueFirst) UnmarshalBSONValue(byte, []byte) error {
	v.By = "value"
	return nil
}

type Ranks struct {
	Two   DocumentFirst
	Three ValueFirst
}

type Verbatim struct {
	Value    bson.RawValue `json:"-"`
	Document bson.Raw      `json:"-"`
}

// Vectors holds its three formats as plain lists, and stores them through bson.Vector.
type Vectors struct {
	Floats  []float32
	Bytes   []int8
	Bits    []byte
	Padding uint8
}

type storedVectors struct{ Floats, Bytes, Bits bson.Vector }

func (v Vectors) MarshalBSON() ([]byte, error) {
	bits, err := bson.NewPackedBitVector(v.Bits, v.Padding)
	if err != nil {
		return nil, err
	}
	return bson.Marshal(storedVectors{bson.NewVector(v.Floats), bson.NewVector(v.Bytes), bits})
}

func (v *Vectors) UnmarshalBSON(data []byte) error {
	var stored storedVectors
	if err := bson.Unmarshal(data, &stored); err != nil {
		return err
	}
	v.Floats, v.Bytes = stored.Floats.Float32(), stored.Bytes.Int8()
	v.Bits, v.Padding = stored.Bits.PackedBit()
	return nil
}
