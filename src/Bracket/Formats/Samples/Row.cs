namespace Bracket.Formats.Samples;

/// <summary>The trimmed cells of a row that is not empty, up to the last that is filled, and the line where it begins.</summary>
internal sealed record Row(int Line, string[] Cells)
{
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}
