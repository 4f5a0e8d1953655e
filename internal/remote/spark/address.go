package spark

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/trigon/trigon/internal/fault"
)

// address is a parsed sc://HOST:PORT/;NAME=VALUE;... No error quotes it, since it may hold a token.
type address struct {
	target    string // HOST:PORT
	tls       bool
	token     string
	user      string
	userAgent string
	headers   http.Header
	// keepalive is nil unless the address asks for it. Servers that do not expect pings hang up on
	// them, and TCP's own probes find a dead peer.
	keepalive *keepalive
}

// keepalive says when HTTP/2 pings are sent.
type keepalive struct {
	enabled, withoutCalls bool
	after, patience       time.Duration
}

func (a *address) setKeepalive(name, value string) (err error) {
	if a.keepalive == nil {
		a.keepalive = &keepalive{enabled: true, withoutCalls: true, after: time.Minute, patience: 20 * time.Second}
	}
	k := a.keepalive
	if flag := map[string]*bool{"grpc_keepalive_enabled": &k.enabled, "grpc_keepalive_without_calls": &k.withoutCalls}[name]; flag != nil {
		if *flag, err = strconv.ParseBool(value); err != nil {
			return malformed(name + " is neither true nor false")
		}
		return nil
	}
	milliseconds, err := strconv.ParseInt(value, 10, 32)
	if err != nil || milliseconds <= 0 {
		return malformed(name + " is not a positive number of milliseconds")
	}
	if duration := time.Duration(milliseconds) * time.Millisecond; name == "grpc_keepalive_time_ms" {
		k.after = duration
	} else {
		k.patience = duration
	}
	return nil
}

const defaultPort = "15002"

func malformed(reason string) error {
	return fault.Binding.Errorf("the engine's address is sc://HOST:PORT/;NAME=VALUE;..., but %s", reason)
}

func parseAddress(text string) (*address, error) {
	rest, ok := strings.CutPrefix(text, "sc://")
	if !ok {
		return nil, malformed("this does not start with sc://")
	}
	parts := strings.Split(rest, ";")
	place, err := url.Parse("sc://" + strings.TrimSuffix(parts[0], "/"))
	if err != nil || place.Hostname() == "" || place.User != nil || place.Path != "" || strings.ContainsAny(parts[0], "?#=&") {
		return nil, malformed("this has no plain HOST:PORT")
	}
	a := &address{target: net.JoinHostPort(place.Hostname(), cmp.Or(place.Port(), defaultPort)), user: "trigon", userAgent: "trigon", headers: http.Header{}}
	tlsChosen := false
	for _, part := range parts[1:] {
		name, value, ok := strings.Cut(part, "=")
		if value, err = url.PathUnescape(value); part != "" && (!ok || err != nil) {
			return nil, malformed("a parameter is not NAME=VALUE")
		}
		switch name = strings.ToLower(name); name {
		case "", "grpc_max_message_size": // replies may have any size
		case "session_id":
			return nil, malformed("session_id is not offered, since each run has a session of its own")
		case "grpc_keepalive_enabled", "grpc_keepalive_without_calls", "grpc_keepalive_time_ms", "grpc_keepalive_timeout_ms":
			if err := a.setKeepalive(name, value); err != nil {
				return nil, err
			}
		case "token":
			a.token = value
		case "user_id":
			a.user = value
		case "user_agent":
			a.userAgent = value
		case "use_ssl":
			if a.tls, err = strconv.ParseBool(value); err != nil {
				return nil, malformed("use_ssl is neither true nor false")
			}
			tlsChosen = true
		default:
			a.headers.Add(name, value)
		}
	}
	if a.token != "" && !isLoopback(place.Hostname()) {
		if tlsChosen && !a.tls {
			return nil, malformed("a token is sent to another machine only over TLS; leave out use_ssl=false")
		}
		a.tls = true
	}
	return a, nil
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

// hide removes the token from what a server or a proxy says.
func (a *address) hide(text string) string {
	if a.token == "" {
		return text
	}
	return strings.ReplaceAll(text, a.token, "***")
}
