package project

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// binding is a pair of functions with the settings that fit it.
type binding struct {
	pair       *ir.Pair
	refused    map[settings.Setting]*source.Finding // why each of the others does not
	tolerated  error                                // why the functions could be lowered only tolerantly; nil if they needed no tolerance
	aliases    []alias
	outOfFocus bool // outputs or inputs are named, and it has none of them
}

// binder builds a binding.
type binder struct {
	*run
	*binding
	sides     [2]*frontend.Translation
	match     selection.Match
	functions [2]*ir.Function
}

func (r *run) bind(sides [2]*frontend.Translation, m selection.Match, set *settings.Set) (*binding, error) {
	return r.bindWith(lower.Options{}, sides, m, set)
}

func (r *run) bindWith(options lower.Options, sides [2]*frontend.Translation, m selection.Match, set *settings.Set) (*binding, error) {
	b := binder{run: r, binding: &binding{refused: map[settings.Setting]*source.Finding{}}, sides: sides, match: m}
	options.Real = slices.Contains(set.Texts(settings.Float), "real")
	err := b.lowerAlike(options)
	var readers map[*ir.Var]ir.Readers
	if err == nil && !b.hasOpaque() {
		readers = b.findReaders()
	}
	if err == nil {
		b.pair, err = ir.NewPair(b.functions[ir.Original], b.functions[ir.Transformed], b.assumes(set))
	}
	if err == nil {
		err = checkRowsPair(b.pair)
	}
	if err == nil {
		err = setReaders(b.pair, readers)
	}
	if err == nil && b.hasOpaque() {
		err = b.shareStatics()
	}
	if err != nil {
		return nil, cmp.Or(b.tolerated, err)
	}
	b.pair.Real = options.Real
	b.pair.Outputs, b.pair.Inputs = b.focus(set, settings.Output), b.focus(set, settings.Input)
	if options.Aliases != nil { // the rest speaks of arrays that are now one
		return b.binding, r.ctx.Err()
	}
	for _, setting := range set.All(settings.Alias) {
		b.addAlias(setting)
	}
	for _, setting := range set.All(settings.Pin) {
		if pin, ok := b.pin(setting); ok {
			b.pair.Pins = append(b.pair.Pins, pin)
		}
	}
	return b.binding, r.ctx.Err()
}

// expand knows the macros of both files, and prefers those of one side.
func (b *binder) expand(span source.Span, side ir.Side) ([]preprocess.Token, error) {
	return preprocess.Expand(b.ctx, span, b.sides[1-side].Macros, b.sides[side].Macros)
}

func (b *binder) assumes(set *settings.Set) (conditions []ir.Expr) {
	original := b.functions[ir.Original]
	for _, setting := range set.All(settings.Assume) {
		tokens, err := b.expand(setting.Value, ir.Transformed)
		var condition ir.Expr
		if err == nil {
			condition, err = b.sides[ir.Original].Condition(original, b.inOriginalNames(tokens))
		}
		if err != nil {
			b.refuse(setting, err, original.Interface)
			continue
		}
		conditions = append(conditions, condition)
	}
	return conditions
}

// inOriginalNames lets an assume use the transformed side's name for a parameter, where that is no name of the original's.
func (b *binder) inOriginalNames(tokens []preprocess.Token) []preprocess.Token {
	original, renamed := b.functions[ir.Original].Interface, map[string]string{}
	for _, v := range b.functions[ir.Transformed].Interface {
		for _, o := range original {
			if isParameter(v) && isParameter(o) && v.Position == o.Position {
				renamed[baseName(v)] = baseName(o)
			}
		}
	}
	for _, o := range original {
		delete(renamed, baseName(o))
	}
	for _, f := range b.functions {
		for _, v := range f.Interface {
			for _, other := range v.AlsoNamed {
				renamed[other] = cmp.Or(renamed[baseName(v)], baseName(v))
			}
		}
	}
	for i := range tokens {
		if isField := i > 0 && (tokens[i-1].Text == "." || tokens[i-1].Text == "->"); !isField {
			tokens[i].Text = cmp.Or(renamed[tokens[i].Text], tokens[i].Text)
		}
	}
	return tokens
}

func isParameter(v *ir.Var) bool { return v.Storage == ir.Value || v.Storage == ir.Reference }

func baseName(v *ir.Var) string { return strings.TrimSuffix(v.Name, v.Field) }

// focus lists the outputs or inputs that the settings name and the pair has.
func (b *binder) focus(set *settings.Set, kind settings.Name) (names []string) {
	ports := slices.DeleteFunc(slices.Clone(b.pair.Ports), func(p *ir.Port) bool {
		return kind == settings.Output && p.Var().Storage == ir.Value || kind == settings.Input && p.Var().Storage == ir.Result
	})
	all := set.All(kind)
	for _, setting := range all {
		if slices.ContainsFunc(ports, func(p *ir.Port) bool { return p.IsNamed(setting.Text()) }) {
			names = append(names, setting.Text())
			continue
		}
		var known []string
		for _, port := range ports {
			known = append(known, port.Var().Name)
		}
		complaint := setting.Complaint(setting.Value, "%s has no %s %s", b.functions[ir.Transformed].Name, kind, setting.Text())
		b.refused[setting] = new(settings.Suggest(complaint, known))
	}
	b.outOfFocus = b.outOfFocus || len(all) > 0 && len(names) == 0
	return names
}

func (b *binder) pin(setting settings.Setting) (pin ir.Pin, ok bool) {
	elements, _ := setting.Elements()
	free := map[string]*ir.Var{}
	for side, function := range b.functions {
		tokens, err := b.expand(elements[side], ir.Side(side))
		if err == nil {
			pin.Elements[side], err = b.sides[side].Element(function, tokens, free)
		}
		if err != nil {
			b.refuse(setting, err, function.Vars)
			b.refused[setting].Details = append(b.refused[setting].Details, "the left of a pin is in the original, and the right in the transformed file")
			return pin, false
		}
	}
	pin.Span = setting.Value
	pin.Free = slices.SortedFunc(maps.Values(free), func(a, b *ir.Var) int { return cmp.Or(a.ID-b.ID, strings.Compare(a.Name, b.Name)) })
	return pin, true
}

// refuse records why an expression does not fit. If it starts to go wrong at an unknown name, one of vars may be meant.
func (b *binder) refuse(setting settings.Setting, err error, vars []*ir.Var) {
	_, cause := explain(err, setting.Value)
	if !setting.Value.Contains(cause.Span) {
		cause.Span = setting.Value
	}
	complaint := setting.Complaint(cause.Span, "cannot use this %s: %s", setting.Name, cause.Message)
	var known []string
	for _, v := range vars {
		if !v.Synthetic && v.Storage != ir.Result {
			known = append(known, baseName(v))
		}
	}
	var invalid *source.Error
	if tokens, _ := preprocess.Lex(cause.Span); errors.As(err, &invalid) && invalid.Code != source.CodeSyntax && len(tokens) > 0 {
		if name := tokens[0]; name.Kind == preprocess.Identifier && !slices.Contains(known, name.Text) && strings.Contains(cause.Message, name.Text) {
			complaint.Span = name.Span
			complaint = settings.Suggest(complaint, known)
		}
	}
	b.refused[setting] = &complaint
}

// checkSettings reports the settings that fit no function. One may be meant for a function that
// needs no proof, so those are asked too.
func (r *run) checkSettings(planned []*task, roots []selection.Match) {
	var bindings []*binding
	for _, t := range planned {
		if t.binding == nil {
			return // they may be meant for this one, which will have no proof anyway
		}
		bindings = append(bindings, t.binding)
	}
	fitsAll := func(b *binding) bool { return len(b.refused) == 0 }
	if slices.ContainsFunc(bindings, fitsAll) || !slices.ContainsFunc(r.Settings.Settings, namesVariables) {
		return
	}
	for _, m := range roots {
		if m.Changed() {
			continue
		}
		if b, err := r.bind(r.sides, m, r.Settings); err == nil {
			bindings = append(bindings, b)
		}
	}
	for _, setting := range r.refusedByAll(bindings) {
		r.report(*bindings[0].refused[setting])
	}
	if r.Verdict != Invalid && len(bindings) > 0 && !slices.ContainsFunc(bindings, func(b *binding) bool { return !b.outOfFocus }) {
		input := r.Settings.All(settings.Input)[0]
		r.report(input.Complaint(input.Value, "no function has both this input and one of the chosen outputs"))
	}
}

func namesVariables(s settings.Setting) bool {
	return s.Name == settings.Assume || s.Name == settings.Output || s.Name == settings.Input || s.Name == settings.Pin || s.Name == settings.Alias
}

func (r *run) refusedByAll(bindings []*binding) []settings.Setting {
	return slices.DeleteFunc(slices.Clone(r.Settings.Settings), func(s settings.Setting) bool {
		return len(bindings) == 0 || slices.ContainsFunc(bindings, func(b *binding) bool { return b.refused[s] == nil })
	})
}
