// Package spark is a client of the Spark Connect protocol: it runs SQL, streams the
// rows back as chunks, and keeps results on the cluster under temporary names.
//
// The package is part of the engine and is not offered as API.
package spark

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/trigon/trigon/internal/fault"
)

const (
	// farewell bounds the calls that interrupt a job or end a session.
	farewell = 5 * time.Second
	// greeting bounds the first call, which may have to wait for Spark to set a session up.
	greeting = 2 * time.Minute
)

// Session is one session on a cluster. It runs one call at a time.
type Session struct {
	address   *address
	transport *http.Transport
	identity  message // the fields that start every request
	// instance is the server's own name for the session. A server that has restarted, or let the session expire,
	// refuses it; without it that server would answer from a new session that lacks the settings.
	instance message
	kept     map[string]message // the checkpoints behind views
}

// Connect opens a session at sc://HOST:PORT with the given Spark settings.
func Connect(ctx context.Context, url string, settings map[string]string) (*Session, error) {
	a, err := parseAddress(url)
	if err != nil {
		return nil, err
	}
	s := &Session{address: a, transport: newTransport(a), kept: map[string]message{}}
	s.identity = message{}.withText(requestSession, uuid.NewString()).with(requestUser, only(userID, message(a.user)))
	var pairs message
	for key, value := range settings {
		pairs = pairs.with(setPairs, pair(key, value))
	}
	err = s.ask(ctx, greeting, "Config", s.identity.with(configOperation, only(operationSet, pairs)), func(reply message) (err error) {
		s.instance, err = reply.field(configuredServerSession)
		return s.unreadable(err)
	})
	if err != nil {
		s.transport.CloseIdleConnections()
		return nil, s.explain(ctx, err)
	}
	return s, nil
}

func pair(key, value string) message {
	return message{}.withText(pairKey, key).withText(pairValue, value)
}

// Close ends the session, and with it all that it keeps on the cluster.
func (s *Session) Close() {
	_ = s.ask(context.Background(), farewell, "ReleaseSession", s.identity, ignore) // a session that is not told expires
	s.transport.CloseIdleConnections()
}

func ignore(message) error { return nil }

func (s *Session) ask(ctx context.Context, patience time.Duration, method string, request message, receive func(message) error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return s.call(ctx, method, request, receive)
}

// execute runs a plan and gives each reply to receive. If it ends early, the job is interrupted.
func (s *Session) execute(ctx context.Context, plan message, receive func(reply message) error) error {
	operation := uuid.NewString()
	request := s.identity.with(executePlan, plan).withText(executeClient, s.address.userAgent).withText(executeOperation, operation)
	if len(s.instance) > 0 {
		request = request.with(executeServerSession, s.instance)
	}
	err := s.call(ctx, "ExecutePlan", request, receive)
	if _, failed := errors.AsType[*callError](err); err != nil && (!failed || ctx.Err() != nil) {
		interrupt := s.identity.withNumber(interruptType, interruptByOperation).withText(interruptOperation, operation)
		_ = s.ask(context.WithoutCancel(ctx), farewell, "Interrupt", interrupt, ignore) // closing the stream asks for the same
	}
	return s.explain(ctx, err)
}

// ErrNoTable is wrapped by the error for a table that the catalog lacks.
var ErrNoTable = errors.New("no such table")

func (s *Session) explain(ctx context.Context, err error) error {
	failure, failed := errors.AsType[*callError](err)
	if !failed {
		return err
	} else if ctx.Err() != nil {
		return ctx.Err()
	}
	text, target := s.address.hide(failure.text), s.address.target
	for _, noise := range []string{"\n\tat ", "\n== SQL", "\n== DataFrame", " SQLSTATE: "} {
		text, _, _ = strings.Cut(text, noise)
	}
	switch failure.code {
	case codeUnavailable:
		return fault.IO.Errorf("cannot reach Spark at %s: %s", target, text)
	case codeUnauthenticated, codePermissionDenied:
		return fault.IO.Errorf("the Spark server at %s refused the token, or needs one: %s", target, text)
	case codeUnimplemented:
		return fault.IO.Errorf("%s is not a Spark Connect server of version 4 or later: %s", target, text)
	}
	if strings.Contains(text, "[INVALID_HANDLE.SESSION_") {
		return fault.IO.Errorf("the session on Spark at %s has ended, and its tables with it: %s", target, text)
	}
	if strings.Contains(text, "[TABLE_OR_VIEW_NOT_FOUND]") {
		return fault.Binding.Errorf("%w on Spark at %s: %s", ErrNoTable, target, text)
	}
	return fault.IO.Errorf("the statement failed on Spark at %s: %s", target, text)
}
