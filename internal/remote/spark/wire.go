package spark

import (
	"errors"

	"google.golang.org/protobuf/encoding/protowire"
)

// message is an encoded protocol buffer. The few messages that the client needs
// are put together by field number, which spares the program the generated code of all.
type message []byte

func (m message) with(field protowire.Number, value message) message {
	return protowire.AppendBytes(protowire.AppendTag(m[:len(m):len(m)], field, protowire.BytesType), value)
}

func (m message) withText(field protowire.Number, value string) message {
	return m.with(field, message(value))
}

func (m message) withNumber(field protowire.Number, value uint64) message {
	return protowire.AppendVarint(protowire.AppendTag(m[:len(m):len(m)], field, protowire.VarintType), value)
}

func only(field protowire.Number, value message) message { return message{}.with(field, value) }

var errMalformed = errors.New("the reply is not a protocol buffer")

// field follows a path of nested fields, and returns nil if one is absent.
func (m message) field(path ...protowire.Number) (message, error) {
	for len(path) > 0 && len(m) > 0 {
		number, kind, size := protowire.ConsumeField(m)
		switch {
		case size < 0:
			return nil, errMalformed
		case number == path[0] && kind == protowire.BytesType:
			_, _, tag := protowire.ConsumeTag(m)
			m, _ = protowire.ConsumeBytes(m[tag:])
			path = path[1:]
		default:
			m = m[size:]
		}
	}
	if len(path) > 0 {
		return nil, nil
	}
	return m, nil
}

// The numbers of Spark Connect's fields, each named for its message and then itself.
const (
	requestSession, requestUser = 1, 2
	userID                      = 1

	executePlan, executeClient, executeOperation = 3, 4, 6
	executeServerSession                         = 8
	planRoot, planCommand                        = 1, 2

	responseBatch, batchData       = 2, 2
	responseCheckpoint, resultView = 19, 1

	interruptType, interruptOperation, interruptByOperation = 4, 6, 3

	configOperation, operationSet, setPairs = 3, 1, 1
	configuredServerSession                 = 4
	pairKey, pairValue                      = 1, 2

	relationSQL, sqlQuery                    = 10, 1
	relationRead, readSource                 = 2, 2
	sourceFormat, sourceOptions, sourcePaths = 1, 3, 4
	relationCached                           = 37

	commandView, viewInput, viewName, viewReplace                        = 3, 1, 2, 4
	commandCheckpoint, checkpointInput, checkpointLocal, checkpointEager = 14, 1, 2, 3
	commandRemoveCached, removeCachedRelation                            = 15, 1
)
