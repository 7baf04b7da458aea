namespace Bracket.Models;

/// <summary>The names that an expression may use.</summary>
internal sealed record Scope(IReadOnlyList<string> Variables, IReadOnlyList<string> Inputs, IReadOnlyDictionary<string, double> Constants)
{
    public IEnumerable<string> Names => Variables.Concat(Inputs).Concat(Constants.Keys);

    public Expression? Find(string name) =>
        IndexOf(Variables, name) is int variable and >= 0 ? Expression.State(variable)
        : IndexOf(Inputs, name) is int input and >= 0 ? Expression.Input(input)
        : Constants.TryGetValue(name, out double value) ? Expression.Number(value)
        : null;

    public string UnknownVariable(string name) => $"unknown state variable {Spelling.Quote(name)}"
        + (Spelling.Hint(name, Variables) is not "" and var hint ? hint : $"; the variables are {Spelling.List(Variables)}");

    private static int IndexOf(IReadOnlyList<string> names, string name)
    {
        int index = names.Count - 1;
        while (index >= 0 && names[index] != name)
            index--;

        return index;
    }
}
