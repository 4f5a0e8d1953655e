package delimited

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/trigon/trigon/loaders/input"
)

const byteOrderMark = "\xef\xbb\xbf"

// encodingNamed returns nil for UTF-8, which needs no decoding.
func encodingNamed(name string) (encoding.Encoding, bool) {
	switch name = strings.ToLower(name); name {
	case "utf-8", "utf8":
		return nil, true
	case "cp437":
		return charmap.CodePage437, true
	case "cp850":
		return charmap.CodePage850, true
	}
	if standard, ok := map[string]string{
		"latin-1": "latin1", "utf16": "utf-16", "cp874": "windows-874",
		"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
	}[name]; ok {
		name = standard
	}
	found, err := htmlindex.Get(name)
	return found, err == nil
}

// markedEncoding returns the encoding that a file's head shows, by a byte-order mark
// or by the zeros of UTF-16, and whether it shows one.
func markedEncoding(head []byte) (encoding.Encoding, bool) {
	switch start := string(head[:min(4, len(head))]); {
	case strings.HasPrefix(start, byteOrderMark):
		return nil, true
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), true
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), true
	case strings.HasPrefix(start, "\xff\xfe"), mostlyZero(head, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), true
	case strings.HasPrefix(start, "\xfe\xff"), mostlyZero(head, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), true
	}
	return nil, false
}

// mostlyZero reports whether zeros are at most of the offsets of one parity, and at none of the other.
func mostlyZero(head []byte, parity int) bool {
	head = head[:min(len(head), 256)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	return zeros[parity] > len(head)/4 && zeros[1-parity] == 0
}

// byteEvidence is what the bytes above ASCII say of a file's encoding.
type byteEvidence struct {
	invalid    place // of the first byte that is not UTF-8
	hasUTF8    bool
	notWestern bool
}

// westernSigns are the signs and the letters below 0xC0 that Western European text uses.
// The rest of that range is where the other code pages keep letters.
const westernSigns = "\x80\x85\x91\x92\x93\x94\x95\x96\x97\x99\xa0\xa7\xa9\xab\xae\xb0\xb4\xb7\xbb"

func (e *byteEvidence) add(b *block) {
	if utf8.Valid(b.data) {
		e.hasUTF8 = e.hasUTF8 || !input.IsASCII(b.data)
		return
	}
	run := 0
	for at := 0; at < len(b.data); {
		r, size := utf8.DecodeRune(b.data[at:])
		switch c := b.data[at]; {
		case c < utf8.RuneSelf:
			run = 0
		case r != utf8.RuneError || size > 1:
			e.hasUTF8 = true
		default:
			e.invalid = earlier(e.invalid, b.place(at))
			// Western words have accents here and there; other scripts are nothing else.
			run++
			e.notWestern = e.notWestern || run > 2 || c < 0xc0 && strings.IndexByte(westernSigns, c) < 0
		}
		at += size
	}
}

func (e *byteEvidence) merge(other byteEvidence) {
	e.invalid = earlier(e.invalid, other.invalid)
	e.hasUTF8, e.notWestern = e.hasUTF8 || other.hasUTF8, e.notWestern || other.notWestern
}
