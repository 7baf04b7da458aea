using Bracket.Models;

namespace Bracket;

/// <summary>Measured samples, in columns of one length. Each row is one draw.</summary>
public sealed class SampleTable
{
    // A column of a file is judged only when it is used, so that the others may hold dates and remarks.
    private readonly Lazy<double[]>[] columns;

    /// <summary>A table of the given columns.</summary>
    /// <exception cref="InputException">The columns are empty, or differ in length.</exception>
    public SampleTable(IEnumerable<(string Name, IEnumerable<double> Values)> columns)
    {
        (string Name, double[] Values)[] given = [.. columns.Select(column => (column.Name, column.Values.ToArray()))];
        if (given.Length == 0 || given[0].Values.Length == 0)
            throw new InputException("there are no samples");

        (Names, Count) = (Array.ConvertAll(given, column => column.Name), given[0].Values.Length);
        foreach (var (name, values) in given)
        {
            Check.Numbers(values, $"the samples of {name}");
            if (values.Length != Count)
                throw InputException.Because($"{name} has {values.Length:N0} samples, but {Names[0]} has {Count:N0}, and they form rows");
        }

        this.columns = Array.ConvertAll(given, column => new Lazy<double[]>(column.Values));
    }

    internal SampleTable(string[] names, int count, Func<int, double[]> read)
    {
        (Names, Count) = (names, count);
        columns = [.. names.Select((_, column) => new Lazy<double[]>(() => read(column)))];
    }

    /// <summary>The headings of the columns. They are empty for a file without any.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of rows.</summary>
    public int Count { get; }

    /// <summary>Reads a CSV file as people save it. A column's cells are read, and may be refused, when a variable takes it.</summary>
    /// <exception cref="InputException">The file cannot be read, or holds no table.</exception>
    public static SampleTable Load(string path) => Formats.Samples.SampleReader.Read(path);

    internal double[] Column(int index) => columns[index].Value;

    /// <summary>The column with a heading or a number or, if none is given, the one that a variable's name picks.</summary>
    internal int Find(string? column, string variable)
    {
        string sought = column ?? variable;
        foreach (var comparison in (StringComparison[])[StringComparison.Ordinal, StringComparison.OrdinalIgnoreCase])
        {
            int[] found = [.. Enumerable.Range(0, Names.Count).Where(i => Names[i].Equals(sought, comparison))];
            if (found.Length > 1)
                throw new InputException($"several columns have the heading {Spelling.Quote(sought)}; give the column's number, from 1");

            if (found is [var only])
                return only;
        }

        if (column is null && Names.Count == 1)
            return 0;

        if (int.TryParse(column, System.Globalization.CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= Names.Count)
            return number - 1;

        string known = Names.All(name => name == "") ? FormattableString.Invariant($"they are numbered from 1 to {Names.Count}")
            : $"the headings are {Spelling.List(Names.Select(name => Spelling.Quote(name)))}";
        throw new InputException(column is null
            ? $"no column of the samples has the heading {Spelling.Quote(variable)}, so say which column it takes; {known}"
            : $"the samples have no column {Spelling.Quote(column)}; {known}");
    }
}
