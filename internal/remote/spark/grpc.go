package spark

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// A gRPC call with one request is a POST over HTTP/2 whose bodies are messages with a length before each,
// and whose trailer has a status. The standard library does that without adding to every start of the program.

// The status codes that are told apart.
const (
	codeOK               = "0"
	codePermissionDenied = "7"
	codeUnimplemented    = "12"
	codeUnavailable      = "14"
	codeUnauthenticated  = "16"
)

const (
	service     = "/spark.connect.SparkConnectService/"
	dialTimeout = 15 * time.Second
	frameHeader = 5 // whether the message is compressed, and its length
)

// callError is a failure of the server or of the way to it.
type callError struct{ code, text string }

func (e *callError) Error() string { return e.text }

func unavailable(err error) error { return &callError{codeUnavailable, err.Error()} }

func newTransport(a *address) *http.Transport {
	tls := a.tls
	t := &http.Transport{
		Protocols: new(http.Protocols), DialContext: (&net.Dialer{Timeout: dialTimeout}).DialContext,
		TLSHandshakeTimeout: dialTimeout, DisableCompression: true,
	}
	if tls {
		t.Proxy = http.ProxyFromEnvironment
	}
	if k := a.keepalive; k != nil && k.enabled {
		t.HTTP2 = &http.HTTP2Config{SendPingTimeout: k.after, PingTimeout: k.patience}
		if !k.withoutCalls { // an idle connection is closed before its first ping
			t.IdleConnTimeout = k.after / 2
		}
	}
	t.Protocols.SetHTTP2(tls)
	t.Protocols.SetUnencryptedHTTP2(!tls)
	return t
}

func (s *Session) newRequest(ctx context.Context, method string, body message) (*http.Request, error) {
	scheme := "http://"
	if s.address.tls {
		scheme = "https://"
	}
	frame := append(binary.BigEndian.AppendUint32([]byte{0}, uint32(len(body))), body...)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, scheme+s.address.target+service+method, bytes.NewReader(frame))
	if err != nil {
		return nil, err
	}
	request.Header = s.address.headers.Clone()
	request.Header.Set("Content-Type", "application/grpc")
	request.Header.Set("TE", "trailers")
	request.Header.Set("User-Agent", s.address.userAgent)
	if s.address.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.address.token)
	}
	return request, nil
}

// call sends one message and gives each reply to receive, whose errors it returns as they are.
// It follows no redirection, so the token goes nowhere else.
func (s *Session) call(ctx context.Context, method string, body message, receive func(message) error) error {
	request, err := s.newRequest(ctx, method, body)
	if err != nil {
		return unavailable(err)
	}
	response, err := s.transport.RoundTrip(request)
	if err != nil {
		return unavailable(err)
	}
	defer func() { _ = response.Body.Close() }() // only resets a stream that is of no more use
	if response.StatusCode != http.StatusOK || !strings.HasPrefix(response.Header.Get("Content-Type"), "application/grpc") {
		return &callError{cmp.Or(httpCodes[response.StatusCode], codeUnimplemented), "it answered with HTTP status " + response.Status}
	}
	for {
		reply, err := readFrame(response.Body)
		if errors.Is(err, io.EOF) {
			return statusOf(response)
		} else if err != nil {
			return unavailable(err)
		}
		if err := receive(reply); err != nil {
			return err
		}
	}
}

var httpCodes = map[int]string{
	http.StatusUnauthorized: codeUnauthenticated, http.StatusForbidden: codePermissionDenied, http.StatusTooManyRequests: codeUnavailable,
	http.StatusBadGateway: codeUnavailable, http.StatusServiceUnavailable: codeUnavailable, http.StatusGatewayTimeout: codeUnavailable,
}

func readFrame(from io.Reader) (message, error) {
	var header [frameHeader]byte
	if _, err := io.ReadFull(from, header[:]); err != nil {
		return nil, err
	}
	if header[0] != 0 {
		return nil, errors.New("a reply is compressed, which was not agreed")
	}
	var reply bytes.Buffer // grows with what arrives, whatever length is claimed
	_, err := io.CopyN(&reply, from, int64(binary.BigEndian.Uint32(header[1:])))
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return reply.Bytes(), err
}

func statusOf(response *http.Response) error {
	field := func(name string) string { return cmp.Or(response.Trailer.Get(name), response.Header.Get(name)) }
	code, text := field("Grpc-Status"), field("Grpc-Message")
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	switch code {
	case codeOK:
		return nil
	case "":
		return &callError{codeUnavailable, "the reply ended without a status"}
	}
	return &callError{code, cmp.Or(text, "gRPC status "+code)}
}
