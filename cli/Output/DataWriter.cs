using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.RegularExpressions;
using Restow.Contracts;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Restow.Cli.Output;

/// <summary>Writes any contract as JSON, or as YAML with the same fields.</summary>
internal static partial class DataWriter
{
    // The relaxed encoder leaves apostrophes and accents legible, and still escapes control characters.
    private static readonly JsonSerializerOptions Legible = new(RestowJson.Options) { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void Write<T>(T value, OutputFormat format, TextWriter output)
    {
        if (format != OutputFormat.Yaml)
        {
            output.WriteLine(JsonSerializer.Serialize(value, Legible));
            return;
        }

        // The console flushes every write, and the emitter writes a character at a time.
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        var emitter = new Emitter(text);
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Emit(JsonSerializer.SerializeToElement(value, Legible), emitter);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
        output.Write(text.ToString());
    }

    private static void Emit(JsonElement value, Emitter emitter)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                emitter.Emit(new MappingStart());
                foreach (var member in value.EnumerateObject())
                {
                    emitter.Emit(Text(member.Name));
                    Emit(member.Value, emitter);
                }

                emitter.Emit(new MappingEnd());
                break;
            case JsonValueKind.Array:
                emitter.Emit(new SequenceStart(default, default, isImplicit: true, SequenceStyle.Block));
                foreach (var item in value.EnumerateArray())
                {
                    Emit(item, emitter);
                }

                emitter.Emit(new SequenceEnd());
                break;
            case JsonValueKind.String:
                emitter.Emit(Text(value.GetString()!));
                break;
            default:
                // YAML 1.1 reads 1E-05 as text, and 1.0E-05 as a number.
                emitter.Emit(new Scalar(BareExponent().Replace(value.GetRawText(), "$1.0E")));
                break;
        }
    }

    private static Scalar Text(string text) =>
        new(default, default, text, PlainWord().IsMatch(text) ? ScalarStyle.Plain : ScalarStyle.DoubleQuoted, isPlainImplicit: true, isQuotedImplicit: true);

    [GeneratedRegex(@"\A(?!(y|n|yes|no|on|off|true|false|null)\z)[a-z][a-z0-9./_-]*\z", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PlainWord();

    [GeneratedRegex("^(-?[0-9]+)E")]
    private static partial Regex BareExponent();
}
