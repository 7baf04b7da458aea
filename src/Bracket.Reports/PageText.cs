using System.Reflection;
using System.Text.RegularExpressions;

namespace Bracket.Reports;

/// <summary>Puts the page together from the files of Page/, plotly.js and a solution's words and data.</summary>
internal static partial class PageText
{
    private static readonly string[] Scripts = ["field.js", "figures.js", "maps.js", "runs.js", "automaton.js", "main.js"];

    /// <summary>Fills all the slots in one pass, so that a name which looks like a slot is not taken for one.</summary>
    public static string Assemble(Headline headline, string data) => Slot().Replace(Own("page.html"), slot => slot.Groups[1].Value switch
    {
        "title" => headline.Title,
        "headline" => headline.Body,
        "data" => data,
        "style" => Own("page.css"),
        "scripts" => string.Join('\n', Scripts.Select(Own)),
        _ => PlotlyScript(),
    });

    [GeneratedRegex(@"\{\{(title|headline|data|style|scripts|plotly)\}\}")]
    private static partial Regex Slot();

    private static string Own(string name) => Read(typeof(PageText).Assembly, name);

    /// <summary>The script, after the comments that give its licence and those of its parts.</summary>
    private static string PlotlyScript()
    {
        var carrier = typeof(Plotly.NET.Defaults).Assembly;
        string script = carrier.GetManifestResourceNames().Single(name => name.EndsWith(".min.js", StringComparison.Ordinal));
        return Read(carrier, script + ".LICENSE.txt") + Read(carrier, script);
    }

    private static string Read(Assembly assembly, string name)
    {
        using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
