package engine

import (
	"cmp"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/trigon/trigon/buffermgr"
	"github.com/trigon/trigon/internal/expr"
	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/vec"
)

const maxThreads = 1024

// config is the value of every setting. It is replaced, never changed.
type config struct {
	pipeline.Settings
	memoryLimit int64
	tempDir     string
}

// Setting is something that SET changes, for the whole database.
type Setting struct {
	Name, Help string
	// Choices are the words that it takes, if it takes a word.
	Choices []string

	get  func(c *config) string
	set  func(c *config, value string) error
	copy func(to, from *config)
}

// Settings returns all settings.
func Settings() []Setting {
	return []Setting{
		setting("threads", "how many threads a statement uses", func(c *config) *int { return &c.Threads }, strconv.Itoa, parseThreads),
		setting("memory_limit", "the most memory to use, such as 4GB or 512MiB",
			func(c *config) *int64 { return &c.memoryLimit }, buffermgr.FormatBytes, parseBytes),
		setting("temp_directory", "where data goes that does not fit in memory",
			func(c *config) *string { return &c.tempDir }, func(dir string) string { return cmp.Or(dir, os.TempDir()) }, parseDirectory),
		choice("join_strategy", "how cycles of joins run",
			func(c *config) *pipeline.Choice { return &c.Intersect }, "auto", "wcoj", "binary"),
		choice("factorize", "whether aggregates over joins are computed without listing the joined rows",
			func(c *config) *pipeline.Choice { return &c.Factorize }, "auto", "on", "off"),
		choice("compaction", "how small chunks are refilled",
			func(c *config) *pipeline.Compaction { return &c.Compaction }, "smart", "logical", "learning", "binary", "full", "none"),
		choice("hash_compression", "whether hash tables pack their keys and values",
			func(c *config) *pipeline.Choice { return &c.HashCompression }, "auto", "on", "off"),
		choice("kernels", "the highest instruction set to use",
			func(c *config) *vec.Kernels { return &c.Kernels }, "portable", "avx2"),
	}
}

func setting[T any](name, help string, field func(*config) *T, format func(T) string, parse func(string) (T, error)) Setting {
	return Setting{
		Name: name, Help: help,
		get:  func(c *config) string { return format(*field(c)) },
		copy: func(to, from *config) { *field(to) = *field(from) },
		set: func(c *config, text string) (err error) {
			if *field(c), err = parse(strings.TrimSpace(text)); err != nil {
				return fault.Binding.Errorf("%s cannot be %q: %w", name, text, err)
			}
			c.Kernels = min(c.Kernels, vec.BestKernels())
			return nil
		},
	}
}

// choice is a setting whose value is the index of a word.
func choice[T ~uint8](name, help string, field func(*config) *T, words ...string) Setting {
	s := setting(name, help, field, func(i T) string { return words[i] }, func(text string) (T, error) {
		word := strings.ToLower(text)
		word = cmp.Or(map[string]string{"true": "on", "false": "off"}[word], word)
		if i := slices.Index(words, word); i >= 0 {
			return T(i), nil
		}
		return 0, fault.Binding.Errorf("it is one of %s", strings.Join(words, ", "))
	})
	s.Choices = words
	return s
}

func findSetting(name string) (Setting, error) {
	var names []string
	for _, s := range Settings() {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return Setting{}, fault.Binding.Errorf("there is no setting %q%s", name, cmp.Or(expr.Suggest(name, names), "; SHOW SETTINGS lists them"))
}

func parseThreads(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > maxThreads {
		return 0, fault.Binding.Errorf("it is a whole number from 1 to %d", maxThreads)
	}
	return n, nil
}

func parseDirectory(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return "", fault.Binding.Errorf("that is a file")
	}
	return path, nil
}

var byteUnits = map[string]float64{
	"b": 1, "bytes": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

func parseBytes(text string) (int64, error) {
	lower := strings.ToLower(text)
	number := strings.TrimRight(lower, "abcdefghijklmnopqrstuvwxyz")
	amount, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	bytes := amount * byteUnits[lower[len(number):]]
	if err != nil || !(bytes >= 1 && bytes < math.MaxInt64/2) {
		return 0, fault.Binding.Errorf("it is an amount with a unit, such as 4GB or 512MiB")
	}
	return int64(bytes), nil
}

func newConfig(options Options) (*config, error) {
	c := &config{Settings: pipeline.DefaultSettings(), memoryLimit: buffermgr.DefaultLimit()}
	c.ChunkRows, c.ValidatePlans = cmp.Or(options.ChunkRows, c.ChunkRows), options.ValidatePlans
	for _, name := range slices.Sorted(maps.Keys(options.Settings)) {
		s, err := findSetting(name)
		if err != nil {
			return nil, err
		}
		if err := s.set(c, options.Settings[name]); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (db *Database) set(statement *pgq.Set) error {
	s, err := findSetting(statement.Name)
	if err != nil {
		return err
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	changed := *db.config.Load()
	if statement.Reset {
		s.copy(&changed, db.initial)
	} else if statement.Value.Null {
		return fault.Binding.Errorf("%s cannot be NULL", s.Name)
	} else if err := s.set(&changed, statement.Value.String()); err != nil {
		return err
	}
	if changed.memoryLimit != db.pool.Limit() {
		if err := db.pool.SetLimit(changed.memoryLimit); err != nil {
			return err
		}
	}
	db.pool.SetTempDir(changed.tempDir)
	db.config.Store(&changed)
	return nil
}
