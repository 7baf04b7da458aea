using System.Collections;
using System.Globalization;

namespace Bracket.Finite.Checking;

/// <summary>
/// What the names in a query stand for: the model's labels and variables, and the declarations. A declaration is worked out when it
/// is first used, so their order is free, and one that is faulty stops only the queries that need it.
/// </summary>
internal sealed class Symbols(IntervalMdp model)
{
    /// <summary>The variable that is a state's number, unless something else has this name.</summary>
    private const string StateNumber = "state";
    private const int DeepestEvaluation = 6 * Limits.Nesting;

    private readonly Dictionary<string, Declaration> values = [], labels = [];
    private readonly Dictionary<Declaration, Term> resolved = [];
    private readonly HashSet<Declaration> underWay = [];
    private int depth;

    public IntervalMdp Model => model;

    public bool Has(string name) => HasLabel(name) || HasValue(name);

    public bool HasLabel(string name) => model.Labels.ContainsKey(name) || labels.ContainsKey(name);

    public bool HasValue(string name) =>
        model.Variables.ContainsKey(name) || values.ContainsKey(name) || (name == StateNumber && !HasLabel(name));

    public void Declare(Declaration declaration)
    {
        if (!declaration.IsLabel && model.Variables.ContainsKey(declaration.Name))
            throw new InputException($"{declaration} has the name of one of the model's variables");

        if (!(declaration.IsLabel ? labels : values).TryAdd(declaration.Name, declaration))
            throw new InputException($"{declaration} is declared twice; the first counts");
    }

    /// <summary>Gives its value to a constant that was left open, or adds one.</summary>
    public void Define(string name, string value)
    {
        if (!values.TryGetValue(name, out var declared))
            Declare(new Declaration("const", "", name, value));
        else if (declared.Value is null)
            values[name] = declared with { Value = value };
        else
            throw new InputException($"{declared} already has a value, so --const cannot give it one");
    }

    /// <summary>An expression that must be true or false in each state.</summary>
    public Term Condition(Syntax syntax)
    {
        string name = syntax.Symbol;
        if (syntax.Form == Form.Name && name is not ("true" or "false") && HasLabel(name) == HasValue(name))
        {
            throw HasLabel(name) ? new InputException($"'{name}' is both a label and a variable; write \"{name}\" or {name}=true")
                : UnknownLabel(name);
        }

        return Evaluate(syntax) is { IsBoolean: true } term ? term
            : throw new InputException($"{Spelling.Quote($"{syntax}")} is a number, not a condition; compare it with something");
    }

    /// <summary>An expression that must be the same number in every state.</summary>
    /// <param name="syntax">The expression.</param>
    /// <param name="rule">What it must be, to start a refusal.</param>
    public double Number(Syntax syntax, string rule)
    {
        if (syntax.Form == Form.Name && !HasValue(syntax.Symbol))
            throw new InputException($"{rule}, and there is no constant '{syntax}'; declare it, or give --const {syntax}=VALUE");

        return Evaluate(syntax) is { IsConstant: true, IsBoolean: false } term ? term.At(0)
            : throw new InputException($"{rule}, but {Spelling.Quote($"{syntax}")} is not a constant number");
    }

    public int Steps(Syntax syntax)
    {
        const string Rule = "a bound is a whole number of steps, 0 or more";
        double steps = Number(syntax, Rule);
        return !(double.IsInteger(steps) && steps >= 0) ? throw InputException.Because($"{Rule}, not {steps}")
            : steps > Limits.Horizon ? throw InputException.Because($"a bound may be at most {Limits.Horizon:N0} steps")
            : (int)steps;
    }

    private static InputException Unknown(string noun, string name, string[] known) => new(
        $"unknown {noun} {Spelling.Quote(name)}"
        + (Spelling.Hint(name, known) is { Length: > 0 } hint ? hint : $"; the {noun}s are {Spelling.List(known)}"));

    private InputException UnknownLabel(string name) => Unknown("label", name, [.. model.Labels.Keys.Union(labels.Keys)]);

    private Term Evaluate(Syntax syntax)
    {
        try
        {
            if (++depth > DeepestEvaluation)
                throw new InputException("the declarations refer to each other too deeply");

            return syntax.Form switch
            {
                Form.Number => Term.Constant(double.Parse(syntax.Symbol, CultureInfo.InvariantCulture)),
                Form.Name => Value(syntax.Symbol),
                Form.Label => Label(syntax.Symbol),
                Form.Temporal => throw new InputException($"the path {Spelling.Quote($"{syntax}")} cannot be compared or computed with"),
                Form.Boolean => Term.Apply(syntax.Symbol, [.. syntax.Operands.Select(Condition)]),
                _ => Term.Apply(syntax.Symbol, [.. syntax.Operands.Select(Evaluate)]),
            };
        }
        finally
        {
            depth--;
        }
    }

    private Term Value(string name) =>
        name is "true" or "false" ? Term.Constant(name == "true" ? 1 : 0, isBoolean: true)
        : model.Variables.TryGetValue(name, out double[]? column)
            ? new(state => column[state], !column.AsSpan().ContainsAnyExcept(0.0, 1.0), IsConstant: false)
        : values.TryGetValue(name, out var declaration) ? Resolve(declaration)
        : name == StateNumber ? new(state => state, IsBoolean: false, IsConstant: false)
        : throw Unknown("variable", name, [.. model.Variables.Keys, .. values.Keys, StateNumber]);

    private Term Label(string name)
    {
        var declared = labels.TryGetValue(name, out var declaration) ? Resolve(declaration) : null;
        if (!model.Labels.TryGetValue(name, out var states))
            return declared ?? throw UnknownLabel(name);

        var holds = new BitArray(model.StateCount);
        foreach (int state in states)
            holds[state] = true;

        // An export may hold the labels of the very file of queries that declares them.
        var term = new Term(state => holds[state] ? 1 : 0, IsBoolean: true, IsConstant: false);
        return declared is null || Enumerable.Range(0, holds.Length).All(state => declared.At(state) == term.At(state)) ? term
            : throw new InputException($"{declaration} is also the model's, where it is on other states; give it another name");
    }

    private Term Resolve(Declaration declaration)
    {
        if (resolved.TryGetValue(declaration, out var term))
            return term;

        if (declaration.Value is null)
            throw new InputException($"{declaration} has no value; give --const {declaration.Name}=VALUE");

        if (!underWay.Add(declaration))
            throw new InputException($"{declaration} is defined by itself");

        try
        {
            var syntax = new SyntaxParser(declaration.Value, this, Grammar.State).Root;
            term = declaration.IsLabel || declaration.Type == "bool" ? Condition(syntax) : Evaluate(syntax);
            string? fault = declaration.IsConstant && !term.IsConstant ? "its value depends on the state"
                : declaration.Type is "int" or "double" && term.IsBoolean ? "its value is not a number"
                : declaration.Type == "int" && !double.IsInteger(term.At(0)) ? "its value is not a whole number"
                : null;
            return resolved[declaration] = fault is null ? term.Stored(model.StateCount) : throw new InputException(fault);
        }
        catch (InputException refusal) when (!refusal.Message.StartsWith("in the ", StringComparison.Ordinal))
        {
            throw new InputException($"in {declaration}: {refusal.Message}");
        }
        finally
        {
            underWay.Remove(declaration);
        }
    }
}
