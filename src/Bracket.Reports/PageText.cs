using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Bracket.Reports;

/// <summary>Puts the page together from the files of Page/, plotly.js and a solution's words and data.</summary>
/// <param name="headline">The top of the page.</param>
/// <param name="failures">Why runs fail, in HTML.</param>
/// <param name="data">What the scripts draw.</param>
internal sealed partial class PageText(Headline headline, string failures, ArraySegment<byte> data)
{
    private static readonly string[] Scripts =
    [
        "curves.js", "field.js", "figures.js", "maps.js", "runs.js", "course.js", "paths.js", "risks.js", "automaton.js", "controls.js",
        "main.js",
    ];

    private static Assembly Own => typeof(PageText).Assembly;

    /// <summary>
    /// Writes the page as UTF-8, a piece at a time, since it is megabytes long. Only the template is searched for slots, so a name
    /// that looks like one is not taken for one.
    /// </summary>
    public void WriteTo(Stream page)
    {
        using var template = new StreamReader(Own.GetManifestResourceStream("page.html")!);
        foreach (string piece in Slot().Split(template.ReadToEnd()))
        {
            switch (piece)
            {
                case "{{data}}":
                    using (var encoder = new CryptoStream(page, new ToBase64Transform(), CryptoStreamMode.Write, leaveOpen: true))
                    {
                        const int Chunk = 3 << 14;
                        for (int at = 0; at < data.Count; at += Chunk)
                            encoder.Write(data.Array!, data.Offset + at, Math.Min(Chunk, data.Count - at));
                    }

                    break;
                case "{{style}}":
                    Copy(Own, ["page.css"], page);
                    break;
                case "{{scripts}}":
                    Copy(Own, Scripts, page);
                    break;
                case "{{plotly}}":
                    CopyPlotly(page);
                    break;
                default:
                    page.Write(Encoding.UTF8.GetBytes(Words(piece)));
                    break;
            }
        }
    }

    [GeneratedRegex(@"(\{\{[a-z]+\}\})")]
    private static partial Regex Slot();

    /// <summary>The script, after the comments that give its licence and those of its parts.</summary>
    private static void CopyPlotly(Stream page)
    {
        var carrier = typeof(Plotly.NET.Defaults).Assembly;
        string script = carrier.GetManifestResourceNames().Single(name => name.EndsWith(".min.js", StringComparison.Ordinal));
        Copy(carrier, [script + ".LICENSE.txt", script], page);
    }

    private static void Copy(Assembly assembly, string[] names, Stream page)
    {
        foreach (string name in names)
        {
            using var resource = assembly.GetManifestResourceStream(name)!;
            resource.CopyTo(page);
        }
    }

    private string Words(string piece) => piece switch
    {
        "{{title}}" => headline.Title,
        "{{headline}}" => headline.Body,
        "{{failures}}" => failures,
        _ => piece,
    };
}
