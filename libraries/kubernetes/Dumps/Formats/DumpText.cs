using System.Text;
using System.Text.RegularExpressions;

namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>Tells a dump's encoding and syntax from its first bytes. File names say little: people redirect into anything.</summary>
internal static partial class DumpText
{
    /// <summary>Gives UTF-8 with no byte-order mark and no container logs.</summary>
    public static LogFilter Decode(ByteWindow bytes)
    {
        var (encoding, markLength) = bytes.Head() switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (Encoding.UTF8, 0),
        };
        bytes.Consume(markLength);
        return new(encoding == Encoding.UTF8 ? bytes : new(Encoding.CreateTranscodingStream(bytes, encoding, Encoding.UTF8)));
    }

    /// <summary>The first line that is clearly one or the other decides: kubectl's warnings may come before it.</summary>
    public static bool IsJson(string head) => FirstSyntax().Match(head).Groups["json"].Success;

    /// <summary>Whether it opens as Kubernetes objects do. A log whose lines mention them does not.</summary>
    public static bool LooksLikeObjects(string head) => (IsJson(head) ? JsonOpening() : YamlOpening()).IsMatch(head);

    /// <summary>How many lines of kubectl's own messages, as <c>2&gt;&amp;1</c> captures them, the text begins with.</summary>
    public static int LeadingMessages(string head) => KubectlMessages().Match(head).Groups["line"].Captures.Count;

    [GeneratedRegex("""(?<json>(\A\s*|^)(\{\s*("|\}|\z)|\[\s*(\{|"|\]|\z)))|^(---|- |(?!Warning:|error:)[a-z]\w*:\s)""", RegexOptions.Multiline)]
    private static partial Regex FirstSyntax();

    [GeneratedRegex("""(\A\s*|^)(\[\s*)?\{\s*"(apiVersion|kind|items|metadata)"\s*:""", RegexOptions.Multiline)]
    private static partial Regex JsonOpening();

    [GeneratedRegex("^(- )?(apiVersion|kind|items):", RegexOptions.Multiline)]
    private static partial Regex YamlOpening();

    [GeneratedRegex(@"\A(?<line>(Warning: |[IWE]\d{4} \d\d:).*\n)*")]
    private static partial Regex KubectlMessages();
}
