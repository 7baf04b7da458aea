namespace Bracket.Models;

/// <summary>The names that an expression may use.</summary>
internal sealed class Scope
{
    private readonly Dictionary<string, Expression> leaves = [];
    private readonly Dictionary<string, Expression> definitions = [];

    public Scope(
        IReadOnlyList<string> variables, IReadOnlyList<string> inputs, IReadOnlyDictionary<string, double> constants,
        IReadOnlyList<string>? randoms = null, string? clock = null, IReadOnlyList<string>? disturbances = null)
    {
        (Variables, Inputs, Constants, Randoms, Clock) = (variables, inputs, constants, randoms ?? [], clock);
        Declare(Variables, Operation.State);
        Declare(Inputs, Operation.Input);
        Declare(Randoms, Operation.Random);
        Declare(Disturbances = disturbances ?? [], Operation.Disturbance);
        Declare(clock is null ? [] : [clock], Operation.Clock);
    }

    public IReadOnlyList<string> Variables { get; }

    public IReadOnlyList<string> Inputs { get; }

    public IReadOnlyDictionary<string, double> Constants { get; }

    public IReadOnlyList<string> Randoms { get; }

    public IReadOnlyList<string> Disturbances { get; }

    public string? Clock { get; }

    /// <summary>The state variables that wrap.</summary>
    public IReadOnlyList<Variable> Wrapped { get; init; } = [];

    /// <summary>Why a name that is declared cannot stand here, for the message that refuses it.</summary>
    public Func<string, string?>? Excuse { get; init; }

    public IEnumerable<string> Names => Variables.Concat(Inputs).Concat(Constants.Keys).Concat(Randoms).Concat(Disturbances)
        .Concat(Clock is null ? [] : [Clock]).Concat(definitions.Keys);

    /// <summary>The state variables with their ranges; null if some range is not known.</summary>
    public IReadOnlyList<Variable>? State { get; init; }

    public Expression? Find(string name) => leaves.GetValueOrDefault(name) ?? definitions.GetValueOrDefault(name)
        ?? (Constants.TryGetValue(name, out double value) ? Expression.Number(value) : null);

    /// <summary>The index of a state variable, or -1.</summary>
    public int IndexOf(string name) => leaves.GetValueOrDefault(name) is { Operation: Operation.State } variable ? variable.Index : -1;

    /// <summary>The values of a state variable; none unless it is finite.</summary>
    public IReadOnlyList<double> ValuesOf(int variable) => State?[variable].Values ?? [];

    /// <summary>Lets a name stand for an expression. This is done only while a system is being put together.</summary>
    public void Define(string name, Expression expression) => definitions[name] = expression;

    public bool IsDefinition(string name) => definitions.ContainsKey(name);

    /// <summary>Refuses more operations than the text of a model could have spelt out.</summary>
    public void CheckExpansion(long operations)
    {
        if (definitions.Count > 0)
            Check.Operations(operations, "with the defined names written out");
    }

    /// <summary>The names that the inequalities of the domain may use.</summary>
    public Scope ForDomain() => new(Variables, Inputs, Constants, Randoms, disturbances: Disturbances)
    {
        State = State,
        Excuse = name => name == Clock ? "the domain cannot use the clock; make this a region"
            : IsDefinition(name) ? $"the domain cannot use the defined name {Spelling.Quote(name)}; write it out, or make this a region"
            : Excuse?.Invoke(name),
    };

    /// <summary>The message for a name that should be a state variable's.</summary>
    public string UnknownVariable(string name) => $"unknown state variable {Spelling.Quote(name)}"
        + (Spelling.Hint(name, Variables) is not "" and var hint ? hint : $"; the variables are {Spelling.List(Variables)}");

    private void Declare(IReadOnlyList<string> names, Operation kind)
    {
        for (int i = 0; i < names.Count; i++)
            leaves.TryAdd(names[i], Expression.Leaf(kind, i));
    }
}
