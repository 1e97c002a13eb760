package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"verifyd/core/abi"
	"verifyd/internal/textfile"
)

// MaxBody is the most bytes that a request's body may have.
const MaxBody = 64 << 10

// Body reads a request's body as UTF-8 text, whatever its Content-Type says:
// curl's -d labels JSON as a form.
func Body(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.ContentLength > MaxBody {
		return nil, bodyTooLarge()
	}
	data, err := readAll(w, r)
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return nil, bodyTooLarge()
	} else if err != nil {
		return nil, badBody("did not arrive whole")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, badBody(err.Error())
	}
	return text, nil
}

func readAll(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.ContentLength <= 0 {
		return io.ReadAll(http.MaxBytesReader(w, r.Body, MaxBody))
	}
	data := make([]byte, r.ContentLength)
	_, err := io.ReadFull(r.Body, data)
	return data, err
}

// ReadJSON fills v from a request's JSON object. It ignores unknown fields.
func ReadJSON[T any](w http.ResponseWriter, r *http.Request, v *T) error {
	body, err := objectBody(w, r)
	if err != nil {
		return err
	}
	return explainJSON(json.Unmarshal(body, v))
}

// ReadStrictJSON is ReadJSON for settings, where a misspelt name must not pass unnoticed.
func ReadStrictJSON[T any](w http.ResponseWriter, r *http.Request, v *T) error {
	body, err := objectBody(w, r)
	if err != nil {
		return err
	}
	return StrictJSON(body, v)
}

// StrictJSON lays one JSON value over v, and refuses unknown fields.
func StrictJSON[T any](data []byte, v *T) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(v); err != nil {
		return explainJSON(err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return badBody("goes on after its JSON object")
	}
	return nil
}

func objectBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	body, err := Body(w, r)
	if err != nil {
		return nil, err
	}
	if body = bytes.TrimLeft(body, " \t\r\n"); len(body) == 0 || body[0] != '{' {
		return nil, badBody("must be a JSON object")
	}
	return body, nil
}

func explainJSON(err error) error {
	if err == nil {
		return nil
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return Invalid(mismatch.Field, "cannot be a JSON "+mismatch.Value)
	}
	// encoding/json has no types for these two errors.
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return Invalid(strings.Trim(name, `"`), "is not a known field")
	}
	if strings.Contains(err.Error(), "exceeded max depth") {
		return &abi.Refusal{Code: abi.TooLarge, Message: "the body is nested too deeply; metadata may have 32 levels"}
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return badBody(fmt.Sprintf("is not valid JSON: %v, at byte %d", syntax, syntax.Offset))
	}
	return badBody("is not valid JSON: " + err.Error())
}

func badBody(problem string) *abi.Refusal {
	return &abi.Refusal{Code: abi.InvalidRequest, Message: "the body " + problem}
}

func bodyTooLarge() *abi.Refusal {
	return &abi.Refusal{Code: abi.TooLarge, Message: "the body is larger than 64 KiB"}
}
