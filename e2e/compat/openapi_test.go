package compat

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"verifyd/e2e/internal/rig"
)

// terms are what an OpenAPI file says, one statement each.
type terms struct {
	// offers may grow from one release to the next. demands hold, for each field
	// that a request must have, the offer that it belongs to.
	offers  map[string]bool
	demands map[string]string
}

// anyText ends the offer of a request's field that takes every value, and so all that a release listed.
const anyText = " as any text"

func termsOf(doc *openapi3.T) terms {
	s := terms{map[string]bool{}, map[string]string{}}
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			route := method + " " + path
			s.offers[route] = true
			for _, p := range slices.Concat(item.Parameters, operation.Parameters) {
				at := route + " takes " + p.Value.Name
				if s.schema(at, p.Value.Schema); p.Value.Required {
					s.demands[at] = route
				}
			}
			if body := operation.RequestBody; body != nil {
				for kind, content := range body.Value.Content {
					s.schema(route+" takes "+kind+" ", content.Schema)
				}
			}
			for status, response := range operation.Responses.Map() {
				at := route + " answers " + status + " "
				s.offers[at] = true
				for name, header := range response.Value.Headers {
					s.schema(at+name, header.Value.Schema)
				}
				for kind, content := range response.Value.Content {
					s.schema(at+kind+" ", content.Schema)
				}
			}
		}
	}
	return s
}

func (s terms) schema(at string, ref *openapi3.SchemaRef) {
	if ref == nil {
		return
	}
	v := ref.Value
	s.offers[at] = true
	for _, kind := range v.Type.Slice() {
		s.offers[at+" as "+kind] = true
	}
	for _, value := range v.Enum {
		s.offers[fmt.Sprint(at, " = ", value)] = true
	}
	if strings.Contains(at, " takes ") && v.Type.Is("string") && v.Enum == nil && v.Pattern == "" && v.MaxLength == nil {
		s.offers[at+anyText] = true
	}
	if v.Default != nil {
		s.offers[fmt.Sprint(at, " by default ", v.Default)] = true
	}
	for _, name := range v.Required {
		if strings.Contains(at, " takes ") {
			s.demands[at+"."+name] = at
		} else {
			s.offers[at+"."+name+" always"] = true
		}
	}
	for name, property := range v.Properties {
		s.schema(at+"."+name, property)
	}
	for _, part := range slices.Concat(v.AllOf, v.AnyOf, v.OneOf) {
		s.schema(at, part)
	}
	s.schema(at+"[]", v.Items)
	s.schema(at+".*", v.AdditionalProperties.Schema)
}

// The other tests hold today's server to today's file, tenants' settings included.
func TestOpenAPIKeepsItsTerms(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		read := func(path string) terms { return termsOf(rig.Must(openapi3.NewLoader().LoadFromFile(path))(t)) }
		old, today := read(r.old.OpenAPI), read(rig.OpenAPIFile())
		if !old.offers["POST /v1/verify/start takes application/json .channel = voice"] {
			t.Fatal("the release's file was not understood")
		}
		for _, offer := range slices.Sorted(maps.Keys(old.offers)) {
			if field, _, _ := strings.Cut(offer, " = "); !today.offers[offer] && (field == offer || !today.offers[field+anyText]) {
				t.Errorf("gone: %s", offer)
			}
		}
		for demand, within := range today.demands {
			if old.offers[within] && old.demands[demand] == "" {
				t.Errorf("newly required: %s", demand)
			}
		}
	})
}
