namespace Bracket.Models;

/// <summary>The names that an expression may use.</summary>
internal sealed class Scope
{
    private readonly Dictionary<string, Expression> leaves = [];

    public Scope(IReadOnlyList<string> variables, IReadOnlyList<string> inputs, IReadOnlyDictionary<string, double> constants)
    {
        (Variables, Inputs, Constants) = (variables, inputs, constants);
        for (int i = 0; i < variables.Count; i++)
            leaves.TryAdd(variables[i], Expression.State(i));

        for (int i = 0; i < inputs.Count; i++)
            leaves.TryAdd(inputs[i], Expression.Input(i));
    }

    public IReadOnlyList<string> Variables { get; }

    public IReadOnlyList<string> Inputs { get; }

    public IReadOnlyDictionary<string, double> Constants { get; }

    public IEnumerable<string> Names => Variables.Concat(Inputs).Concat(Constants.Keys);

    public Expression? Find(string name) =>
        leaves.GetValueOrDefault(name) ?? (Constants.TryGetValue(name, out double value) ? Expression.Number(value) : null);

    /// <summary>The message for a name that should be a state variable's.</summary>
    public string UnknownVariable(string name) => $"unknown state variable {Spelling.Quote(name)}"
        + (Spelling.Hint(name, Variables) is not "" and var hint ? hint : $"; the variables are {Spelling.List(Variables)}");
}
