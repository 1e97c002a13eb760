// Package textfile reads text the way editors and shells save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// maxSize is the most bytes that Read takes from a file.
const maxSize = 1 << 20

var byteOrderMark = []byte("\ufeff")

// Decode returns text as UTF-8 without a byte-order mark. It reads UTF-16 that
// has one, as Windows PowerShell writes it, and guesses at no other encoding.
// The error's words follow the name of the text.
func Decode(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte{0xff, 0xfe}) || bytes.HasPrefix(data, []byte{0xfe, 0xff}) {
		var err error
		if data, err = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(data); err != nil {
			return nil, errors.New("is damaged UTF-16; save it as UTF-8")
		}
	}
	data = bytes.TrimPrefix(data, byteOrderMark)
	if utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		return data, nil
	}
	bad := bytes.IndexFunc(data, func(r rune) bool { return r == utf8.RuneError || r == 0 })
	return nil, fmt.Errorf("is not UTF-8 text (line %d); save it as UTF-8", 1+bytes.Count(data[:bad], []byte("\n")))
}

// Read returns a file's text, decoded, with every kind of line end as \n.
func Read(path string) ([]byte, error) {
	data, err := readBytes(path, maxSize)
	if err != nil {
		return nil, err
	}
	if data, err = Decode(data); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return withNewlines(data), nil
}

// ReadASCII is Read for a format such as PEM, in which only ASCII counts, so that a
// comment may be in any encoding. limit is in bytes, and a whole number of MiB.
func ReadASCII(path string, limit int) ([]byte, error) {
	data, err := readBytes(path, limit)
	if text, err := Decode(data); err == nil {
		data = text
	}
	return withNewlines(bytes.TrimPrefix(data, byteOrderMark)), err
}

func readBytes(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return ReadWhole(path, f, limit)
}

// ReadWhole returns all the bytes of what, or an error if it has more than limit, which the error gives in MiB.
func ReadWhole(what string, r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB", what, limit>>20)
	}
	return data, err
}

func withNewlines(text []byte) []byte {
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}
