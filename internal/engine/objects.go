package engine

import (
	"errors"
	"strings"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/internal/storage"
	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/query"
)

var storedKinds = map[ast.ObjectKind]storage.Kind{
	ast.TableObject: storage.KindTable, ast.ViewObject: storage.KindView, ast.GraphObject: storage.KindGraph,
}

// holder returns what kind of object has the name that one of the given kind would take.
// Tables and views share their names; graphs have their own.
func (x *execution) holder(kind ast.ObjectKind, name string) (ast.ObjectKind, bool) {
	switch {
	case kind == ast.GraphObject:
		return kind, x.snapshot.Graph(name) != nil
	case x.snapshot.Table(name) != nil:
		return ast.TableObject, true
	}
	return ast.ViewObject, x.snapshot.View(name) != nil
}

func noun(kind ast.ObjectKind) string { return strings.ToLower(string(kind)) }

var errExists = errors.New("already exists")

// alreadyExists settles what a taken name means for a CREATE statement, before any work is done for it.
func (x *execution) alreadyExists(statement ast.Statement) (skip bool, err error) {
	var kind ast.ObjectKind
	var name ast.Ident
	var replace, ifNotExists bool
	switch s := statement.(type) {
	case *ast.CreateTable:
		kind, name, replace, ifNotExists = ast.TableObject, s.Name, s.OrReplace, s.IfNotExists
	case *ast.CreateView:
		kind, name, replace, ifNotExists = ast.ViewObject, s.Name, s.OrReplace, s.IfNotExists
	case *ast.CreateGraph:
		kind, name, replace, ifNotExists = ast.GraphObject, s.Name, s.OrReplace, s.IfNotExists
	default:
		return false, nil
	}
	holder, taken := x.holder(kind, name.Name)
	switch {
	case !taken || replace && holder == kind:
		return false, nil
	case ifNotExists:
		return true, nil
	}
	return false, fault.At(name.Pos(), fault.Binding.Errorf("%s %q %w", noun(holder), name.Name, errExists))
}

// create runs store, which makes an object. One that replaces another must serve the property graphs
// that read it, and may change what its readers depend on.
func (x *execution) create(creation pgq.Creation, kind ast.ObjectKind, store func() error) error {
	if len(x.snapshot.Dependents(creation.Name)) == 0 {
		return store()
	}
	writer := x.tx.writer
	return writer.Atomically(func() error {
		if err := store(); err != nil {
			return err
		}
		after := writer.Snapshot()
		defer after.Release()
		for _, dependent := range after.Dependents(creation.Name) {
			updated := *dependent
			var err error
			if updated.DependsOn, err = x.dependencies(dependent, after); err == nil {
				if err := writer.Define(updated); err != nil {
					return err
				}
			} else if dependent.Kind == storage.KindGraph {
				if _, already := x.dependencies(dependent, x.snapshot); already == nil {
					return fault.At(creation.At, fault.Constraint.Errorf("cannot replace %s %q, because property graph %q would break: %v; drop that first",
						noun(kind), creation.Name, dependent.Name, err))
				}
			}
		}
		return x.query.Context.Err()
	})
}

// dependencies binds a stored definition against a snapshot, without a look at any rows.
func (x *execution) dependencies(d *storage.Definition, snapshot *storage.Snapshot) ([]string, error) {
	env := pgq.Environment{Catalog: catalog{snapshot}, IDs: &x.ids}
	addFiles(&env)
	return pgq.Dependencies(x.query.Context, d.SQL, env)
}

func (x *execution) drop(s *ast.Drop) error {
	name := query.Unqualified(s.Name.Name)
	holder, exists := x.holder(s.Kind, name)
	switch {
	case !exists && s.IfExists:
		return nil
	case !exists:
		return fault.At(s.Name.Pos(), x.missing(s.Kind, name))
	case holder != s.Kind:
		return fault.At(s.Name.Pos(), fault.Binding.Errorf("%q is a %s; use DROP %s", name, noun(holder), holder))
	}
	writer := x.tx.writer
	dependents := x.snapshot.Dependents(name)
	if len(dependents) == 0 {
		return writer.Drop(storedKinds[s.Kind], name)
	}
	return writer.Atomically(func() error {
		if err := writer.Drop(storedKinds[s.Kind], name); err != nil {
			return err
		}
		after := writer.Snapshot()
		defer after.Release()
		for _, dependent := range dependents {
			// As in DuckDB, a view may outlive what it reads. A graph may not.
			if !s.Cascade && dependent.Kind != storage.KindGraph || !x.needs(dependent, s.Kind, name, after) {
				continue
			}
			if !s.Cascade {
				return fault.At(s.Name.Pos(), fault.Constraint.Errorf(
					"cannot drop %s %q, because property graph %q needs it; drop that first, or add CASCADE", noun(s.Kind), name, dependent.Name))
			}
			if err := writer.Drop(dependent.Kind, dependent.Name); err != nil {
				return err
			}
		}
		return x.query.Context.Err()
	})
}

// needs reports whether d, which reads something of that name, reads the object that after lacks.
// A graph may share its name with a table or a view, and only binding tells which of them is read.
func (x *execution) needs(d *storage.Definition, kind ast.ObjectKind, name string, after *storage.Snapshot) bool {
	if kind != ast.GraphObject && after.Graph(name) == nil {
		return true
	}
	if _, err := x.dependencies(d, after); err == nil {
		return false
	}
	// What was broken before tells nothing. Most definitions read tables, so it is taken to read one.
	_, already := x.dependencies(d, x.snapshot)
	return already == nil || kind != ast.GraphObject
}
