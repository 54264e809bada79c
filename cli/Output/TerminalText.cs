using System.Globalization;

namespace Restow.Cli.Output;

internal static class TerminalText
{
    /// <summary>Spells out control and direction characters, with which a name could otherwise repaint the screen or forge a line.</summary>
    public static string Clean(string text) => text.Any(IsUnsafe) ? string.Concat(text.Select(letter => IsUnsafe(letter) ? $"\\u{(int)letter:x4}" : letter.ToString())) : text;

    private static bool IsUnsafe(char letter) =>
        char.GetUnicodeCategory(letter) is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
