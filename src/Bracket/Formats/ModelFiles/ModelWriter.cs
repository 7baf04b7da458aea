using System.Globalization;
using System.Text;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>Writes a problem in the layout of the examples. Each number is the shortest text that reads back as the same double.</summary>
internal sealed class ModelWriter(StochasticSystem system)
{
    private readonly StringBuilder yaml = new();

    public static string Write(Problem problem)
    {
        var system = problem.System;
        var writer = new ModelWriter(system);
        if (problem.Name is not null)
            writer.Line("", $"name: {Quoted(problem.Name)}");

        writer.Section("constants", system.Constants.Select(constant => $"{Name(constant.Key)}: {Number(constant.Value)}"));
        writer.Section("state", system.State.Select(variable => $"{Name(variable.Name)}: {Range(variable)}"));
        if (system.Domain is not null)
            writer.Line("", $"domain: {Quoted(system.Domain)}");

        writer.Section("inputs", system.Inputs.Select(input => $"{Name(input.Name)}: {{ {Values(input)} }}"));
        writer.Section("disturbances", system.Disturbances.Select(range => $"{Name(range.Name)}: {List([range.Low, range.High])}"));
        writer.Section("random", system.Randoms.Select(random => $"{Name(random.Name)}: {{ {Law(random, system)} }}"));
        if (system.Clock is not null)
            writer.Line("", $"clock: {Name(system.Clock)}");

        writer.Section("define", system.Definitions.Select(definition => $"{Name(definition.Name)}: {Quoted(definition.Expression)}"));
        if (system.Sampling is { } sampling)
            writer.Line("", $"continuous: {{ period: {Number(sampling.Period)}, substeps: {Number(sampling.Substeps)} }}");

        writer.Modes();
        if (system.Measurement is { } measurement)
        {
            writer.Line("", "measurement:");
            writer.Matrix("C", measurement.C, "  ");
            writer.Line("  ", "noise:");
            writer.Spread(measurement.Noise, "    ");
        }

        writer.Section("regions", problem.Regions.Select(region => $"{Name(region.Key)}: {Shape(region.Value)}"));
        writer.Line("", $"property: {Quoted(problem.Property)}");
        if (problem.Starts.Count > 0)
            writer.Line("", "initial:");

        foreach (var start in problem.Starts)
            writer.Write(start);

        return writer.yaml.ToString();
    }

    private static string Number(double value) =>
        double.IsInfinity(value) ? value > 0 ? ".inf" : "-.inf" : value.ToString("R", CultureInfo.InvariantCulture);

    private static string List(IEnumerable<double> values) => $"[{string.Join(", ", values.Select(Number))}]";

    // Other YAML readers would take the words below for a truth value or for nothing.
    private static string Name(string name) =>
        char.IsAsciiLetter(name[0]) && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')
        && name.ToUpperInvariant() is not ("NULL" or "TRUE" or "FALSE" or "YES" or "NO" or "ON" or "OFF") ? name : Quoted(name);

    /// <summary>Escapes whatever the parser would refuse or fold, or the reader would tidy.</summary>
    private static string Quoted(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (var rune in text.EnumerateRunes())
        {
            if (rune.Value is '"' or '\\')
                quoted.Append('\\').Append((char)rune.Value);
            else if (Rune.IsControl(rune) || (Rune.IsWhiteSpace(rune) && rune.Value != ' ') || rune.Value is 0xFEFF or 0xFFFE or 0xFFFF)
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{rune.Value:X4}");
            else
                quoted.Append(rune.ToString());
        }

        return quoted.Append('"').ToString();
    }

    private static string Range(Variable variable) => variable.IsListed ? $"{{ values: {List(variable.Values)} }}"
        : variable.Boundary == Boundary.Fail ? List([variable.Low, variable.High])
        : $"{{ range: {List([variable.Low, variable.High])}, boundary: {(variable.Boundary == Boundary.Wrap ? "wrap" : "clip")} }}";

    private static string Law(RandomVariable random, StochasticSystem system) => random.Distribution switch
    {
        NormalDistribution normal => $"normal: {{ mean: {Number(normal.Mean)}, {normal.Form}: {Number(normal.Spread)} }}",
        PolygonDistribution { Mode: double mode, Support: var (low, high) } => $"triangular: {List([low, mode, high])}",
        PolygonDistribution { Support: var (low, high) } => $"uniform: {List([low, high])}",
        DiscreteDistribution law => $"discrete: {{ values: {List(law.Values)}, probabilities: {List(law.Probabilities)} }}",
        SampledDistribution sampled => Samples(random, sampled, system),
        _ => $"exponential: {{ mean: {Number(random.Mean)} }}",
    };

    private static string Samples(RandomVariable random, SampledDistribution law, StochasticSystem system)
    {
        var first = system.Randoms.First(other => (other.Distribution as SampledDistribution)?.Table == law.Table);
        return (first == random ? "" : $"with: {Name(first.Name)}, ")
            + (law.Confidence is double confidence ? $"confidence: {Number(confidence)}, " : "")
            + $"samples: {List(law.Samples)}";
    }

    private static string Values(Input input)
    {
        if (input.IsContinuous)
            return $"range: {List([input.Low, input.High])}";

        var (values, low, high) = (input.Values, input.Values[0], input.Values[^1]);
        return values.Count > 2 && low < high && Input.Range(input.Name, low, high, values.Count).Values.SequenceEqual(values)
            ? $"range: {List([low, high])}, points: {Number(values.Count)}"
            : $"values: {List(values)}";
    }

    private static string Shape(Region region) => region switch
    {
        BoxRegion box => $"{{ {string.Join(", ", box.Sides.Select(side => $"{Name(side.Variable)}: {List([side.Low, side.High])}"))} }}",
        UnionRegion union => $"[{string.Join(", ", union.Members.Select(Shape))}]",
        _ => Quoted(((PolytopeRegion)region).Inequalities),
    };

    private static bool IsMultipleOfIdentity(double[,] matrix) =>
        matrix.Rows() == matrix.Columns() && Enumerable.Range(0, matrix.Rows())
            .All(i => Enumerable.Range(0, matrix.Rows()).All(j => matrix[i, j] == (i == j ? matrix[0, 0] : 0)));

    private void Line(string indent, string text) => yaml.Append(indent).Append(text).Append('\n');

    private void Section(string key, IEnumerable<string> lines, string indent = "")
    {
        foreach (var (index, line) in lines.Index())
        {
            if (index == 0)
                Line(indent, $"{key}:");

            Line(indent + "  ", line);
        }
    }

    private void Modes()
    {
        bool single = system.Modes is [{ Name: StochasticSystem.OnlyMode }];
        Line("", single ? "dynamics:" : "modes:");
        foreach (var mode in system.Modes)
        {
            if (!single)
                Line("  ", $"{Name(mode.Name)}:");

            Write(mode.Dynamics, single ? "  " : "    ");
        }
    }

    private void Write(Dynamics dynamics, string indent)
    {
        switch (dynamics)
        {
            case LinearDynamics linear:
                Matrix("A", linear.A, indent);
                Matrix("B", linear.B is { Length: > 0 } ? linear.B : null, indent);
                Matrix("E", linear.E is { Length: > 0 } ? linear.E : null, indent);
                if (linear.C is not null)
                    Line(indent, $"c: {List(linear.C)}");

                Write(linear.Noise, indent);
                break;
            case NonlinearDynamics nonlinear:
                var equations = system.State.Zip(nonlinear.Next, (variable, next) => $"{Name(variable.Name)}: {Quoted(next)}");
                Section(nonlinear.Key, equations, indent);
                Write(nonlinear.Noise, indent);
                break;
            case MixedDynamics mixed:
                Line(indent, "mixture:");
                foreach (var (probability, component) in mixed.Components)
                {
                    Line(indent, $"  - probability: {Number(probability)}");
                    Write(component, indent + "    ");
                }

                break;
        }
    }

    private void Write(Noise noise, string indent)
    {
        Line(indent, "noise:");
        Spread(noise, indent + "  ");
        if (noise.GivenMean is not null)
            Line(indent, $"  mean: {List(noise.GivenMean)}");

        if (noise.IsPerStep)
            Line(indent, "  per: step");
    }

    private void Write(Start start)
    {
        if (start.Spread is not null)
        {
            Line("  ", $"- mean: {List(start.Middle)}");
            Spread(start.Spread, "    ");
        }
        else if (start.Kind == StartKind.Box)
        {
            var sides = system.State.Zip(start.Box, (variable, side) => $"{Name(variable.Name)}: {List([side.Low, side.High])}");
            Line("  ", $"- {{ {string.Join(", ", sides)} }}");
        }
        else
        {
            Line("  ", $"- {List(start.Middle)}");
        }
    }

    private void Spread(Noise noise, string indent)
    {
        if (noise.Form is "std" or "variance")
            Line(indent, $"{noise.Form}: {List(noise.Numbers.Row(0))}");
        else
            Matrix(noise.Form, noise.Numbers, indent);

        if (noise.Source is not null)
            Spread(noise.Source, indent);
    }

    private void Matrix(string key, double[,]? matrix, string indent)
    {
        if (matrix is { Length: > 0 } && IsMultipleOfIdentity(matrix))
            Line(indent, $"{key}: {Number(matrix[0, 0])}");
        else if (matrix is not null)
            Section(key, Enumerable.Range(0, matrix.Rows()).Select(i => $"- {List(matrix.Row(i))}"), indent);
    }
}
