package spark

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/trigon/trigon/vec"
)

const token = "s3cr3t"

// serve starts a stand-in for Spark that answers each method as reply does, and returns its address.
func serve(t *testing.T, tls bool, reply func(method string, request message, w http.ResponseWriter, r *http.Request)) (*httptest.Server, string) {
	t.Helper()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request, err := readFrame(r.Body)
		if err != nil || r.ProtoMajor != 2 || r.Header.Get("Authorization") != "Bearer "+token {
			t.Errorf("a request without a message, HTTP/2 or the token: %v", err)
		}
		w.Header().Set("Content-Type", "application/grpc")
		w.Header().Set(http.TrailerPrefix+"Grpc-Status", codeOK)
		reply(path.Base(r.URL.Path), request, w, r)
	}))
	t.Cleanup(server.Close)
	if server.EnableHTTP2 = tls; tls {
		server.StartTLS()
		return server, "sc://" + server.Listener.Addr().String() + "/;use_ssl=true;token=" + token
	}
	server.Config.Protocols = new(http.Protocols)
	server.Config.Protocols.SetUnencryptedHTTP2(true)
	server.Start()
	return server, "sc://" + server.Listener.Addr().String() + "/;token=" + token
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), token) {
		t.Errorf("got %v, want an error with %q and without the token", err, part)
	}
}

func TestAddresses(t *testing.T) {
	for text, tls := range map[string]bool{
		"sc://spark.example": false, "sc://[::1]:15002/;token=a": false, "sc://spark.example/;token=a": true, "sc://localhost/;use_ssl=true;": true,
	} {
		if a, err := parseAddress(text); err != nil || a.tls != tls || !strings.HasSuffix(a.target, ":15002") {
			t.Errorf("%s gave %+v, %v", text, a, err)
		}
	}
	for _, text := range []string{
		"spark://host/;token=%", "sc:///;token=%", "sc://host/?token=%", "sc://host/token=%", "sc://user:%@host", "sc://host:%",
		"sc://host/;%", "sc://host/;use_ssl=%", "sc://host/;grpc_keepalive_time_ms=%", "sc://host/;grpc_keepalive_enabled=%", "sc://spark.example/;token=%;use_ssl=false",
	} {
		_, err := parseAddress(strings.ReplaceAll(text, "%", token))
		wantError(t, err, "sc://HOST:PORT")
	}
}

// The defaults are those of Spark's client-connection-string.md.
func TestKeepaliveParameters(t *testing.T) {
	for parameters, want := range map[string][3]time.Duration{
		"": {}, "grpc_keepalive_enabled=false;grpc_keepalive_time_ms=30000": {},
		"grpc_keepalive_enabled=true": {time.Minute, 20 * time.Second},
		"grpc_keepalive_time_ms=30000;grpc_keepalive_timeout_ms=10000;grpc_keepalive_without_calls=false": {30 * time.Second, 10 * time.Second, 15 * time.Second},
	} {
		a, err := parseAddress("sc://localhost/;" + parameters)
		if err != nil {
			t.Fatal(err)
		}
		var got [3]time.Duration
		if transport := newTransport(a); transport.HTTP2 != nil {
			got = [3]time.Duration{transport.HTTP2.SendPingTimeout, transport.HTTP2.PingTimeout, transport.IdleConnTimeout}
		}
		if got != want || len(a.headers) > 0 {
			t.Errorf("%s gave %v and the headers %v", parameters, got, a.headers)
		}
	}
}

func TestAReplacedSessionIsNoticed(t *testing.T) {
	_, url := serve(t, false, func(method string, request message, w http.ResponseWriter, _ *http.Request) {
		if method == "Config" {
			reply := only(configuredServerSession, message("before the restart"))
			_, _ = w.Write(append(binary.BigEndian.AppendUint32([]byte{0}, uint32(len(reply))), reply...))
		} else if observed, _ := request.field(executeServerSession); string(observed) == "before the restart" {
			w.Header().Set(http.TrailerPrefix+"Grpc-Status", "13")
			w.Header().Set(http.TrailerPrefix+"Grpc-Message", "[INVALID_HANDLE.SESSION_CHANGED] The handle is invalid.")
		}
	})
	s, err := Connect(t.Context(), url, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	wantError(t, s.Query(t.Context(), "SELECT 1", nil, nil), "has ended")
}

func TestTLSNeedsATrustedCertificate(t *testing.T) {
	server, url := serve(t, true, func(string, message, http.ResponseWriter, *http.Request) {})
	_, err := Connect(t.Context(), url, nil)
	wantError(t, err, "certificate")

	a, err := parseAddress(url)
	if err != nil {
		t.Fatal(err)
	}
	s := &Session{address: a, transport: newTransport(a)}
	s.transport.TLSClientConfig = server.Client().Transport.(*http.Transport).TLSClientConfig
	defer s.Close()
	if err := s.Query(t.Context(), "SELECT 1", nil, nil); err != nil {
		t.Error(err)
	}
}

func TestFailuresAreNamedWithoutTheToken(t *testing.T) {
	status := func(code, text string) func(http.ResponseWriter) {
		return func(w http.ResponseWriter) {
			w.Header().Set(http.TrailerPrefix+"Grpc-Status", code)
			w.Header().Set(http.TrailerPrefix+"Grpc-Message", text)
		}
	}
	sends := func(data []byte) func(http.ResponseWriter) {
		return func(w http.ResponseWriter) { _, _ = w.Write(data) }
	}
	batch := only(responseBatch, only(batchData, bytes.Repeat([]byte{0xFF}, 20)))
	for want, fail := range map[string]func(http.ResponseWriter){
		"refused the token":       status(codeUnauthenticated, "bad "+token),
		"failed on Spark at":      status("13", "executor%20lost with "+token),
		"not a Spark Connect":     func(w http.ResponseWriter) { w.WriteHeader(http.StatusNotFound) },
		"cannot reach Spark":      func(http.ResponseWriter) { panic(http.ErrAbortHandler) },
		"unexpected EOF":          sends([]byte{0, 0, 0, 0, 9, 1}),
		"without a status":        status("", ""),
		"Arrow data is malformed": sends(append(binary.BigEndian.AppendUint32([]byte{0}, uint32(len(batch))), batch...)),
	} {
		_, url := serve(t, false, func(method string, _ message, w http.ResponseWriter, _ *http.Request) {
			if method == "ExecutePlan" {
				fail(w)
			}
		})
		s, err := Connect(t.Context(), url, nil)
		if err != nil {
			t.Fatal(err)
		}
		wantError(t, s.Query(t.Context(), "SELECT 1", []vec.Type{vec.Integer}, func(*vec.Chunk) error { return nil }), want)
		s.Close()
	}
	server, url := serve(t, false, nil)
	server.Close()
	_, err := Connect(t.Context(), url, nil)
	wantError(t, err, "cannot reach Spark at 127.0.0.1")
}

func TestCancellingInterruptsTheJob(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	operations := make(chan string, 2)
	_, url := serve(t, false, func(method string, request message, _ http.ResponseWriter, r *http.Request) {
		switch method {
		case "ExecutePlan":
			id, _ := request.field(executeOperation)
			operations <- string(id)
			cancel()
			<-r.Context().Done()
		case "Interrupt":
			id, _ := request.field(interruptOperation)
			operations <- string(id)
		}
	})
	s, err := Connect(t.Context(), url, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if err := s.Query(ctx, "SELECT 1", nil, nil); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if started := <-operations; started == "" || len(operations) == 0 || <-operations != started {
		t.Errorf("operation %q was not interrupted", started)
	}
}
