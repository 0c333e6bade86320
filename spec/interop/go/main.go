// Command interop answers a JSON array of requests on standard input with what the Go driver makes of each.
// Values travel as JSON, so that neither side learns them from the other's BSON.
package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"os"

	"go.mongodb.org/mongo-driver/v2/bson"
)

type request struct {
	Registry string
	Type     string
	// One of these two: a value to encode, or BSON in hex to decode.
	Write json.RawMessage
	Read  string
	// With Read: the keys of one value to look up, in place of decoding.
	Lookup []string
}

type response struct {
	Bytes string `json:"bytes,omitempty"`
	Value any    `json:"value,omitempty"`
	Error string `json:"error,omitempty"`
}

var registries = map[string]*bson.Registry{
	"default":       withCents(bson.NewRegistry()),
	"mgo":           withCents(bson.NewMgoRegistry()),
	"mgoRespectNil": withCents(bson.NewRespectNilValuesMgoRegistry()),
}

func encode(registry *bson.Registry, value any) response {
	var out bytes.Buffer
	encoder := bson.NewEncoder(bson.NewDocumentWriter(&out))
	encoder.SetRegistry(registry)
	if err := encoder.Encode(value); err != nil {
		return response{Error: err.Error()}
	}
	return response{Bytes: hex.EncodeToString(out.Bytes())}
}

// decode also writes the value back, to show what a read followed by a write does to the bytes.
func decode(r request, stored []byte, value any) response {
	decoder := bson.NewDecoder(bson.NewDocumentReader(bytes.NewReader(stored)))
	decoder.SetRegistry(registries[r.Registry])
	if r.Registry != "default" {
		decoder.ObjectIDAsHexString()
	}
	if err := decoder.Decode(value); err != nil {
		return response{Error: err.Error()}
	}
	result := encode(registries[r.Registry], value)
	result.Value = value
	return result
}

func lookup(stored bson.Raw, path []string) response {
	found, err := stored.LookupErr(path...)
	if err != nil {
		return response{Error: err.Error()}
	}
	return response{Bytes: hex.EncodeToString(found.Value)}
}

// answer returns an error only for a request that is itself wrong.
func answer(r request) (response, error) {
	stored, err := hex.DecodeString(r.Read)
	if err != nil {
		return response{}, err
	}
	if r.Lookup != nil {
		return lookup(stored, r.Lookup), nil
	}
	if models[r.Type] == nil || registries[r.Registry] == nil {
		return response{}, fmt.Errorf("no type %q or no registry %q", r.Type, r.Registry)
	}
	value := models[r.Type]()
	if r.Write == nil {
		return decode(r, stored, value), nil
	}
	fields := json.NewDecoder(bytes.NewReader(r.Write))
	fields.DisallowUnknownFields()
	if err := fields.Decode(value); err != nil {
		return response{}, err
	}
	return encode(registries[r.Registry], value), nil
}

func main() {
	var requests []request
	if err := json.NewDecoder(os.Stdin).Decode(&requests); err != nil {
		log.Fatal(err)
	}
	responses := make([]response, len(requests))
	for i, r := range requests {
		var err error
		if responses[i], err = answer(r); err != nil {
			log.Fatal(err)
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(responses); err != nil {
		log.Fatal(err)
	}
}
