using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Planner.Policies;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Restow.Cli.Client;

/// <summary>One policy in a file. Each value is read as its field's type asks, so <c>22:00</c> and a namespace called <c>no</c> stay text.</summary>
internal sealed class PolicyDocument
{
    private readonly string _file;
    private readonly Dictionary<string, long> _lines = [];
    private readonly List<string> _problems = [];

    public PolicyDocument(string file, YamlNode root)
    {
        (_file, Place) = (file, $"{file}:{root.Start.Line}");
        RestowJson.Options.MakeReadOnly(populateMissingResolver: true);
        Policy = Convert(root, typeof(Policy), "").Deserialize<Policy>(RestowJson.Options) ?? new();
        if (root is YamlMappingNode)
        {
            PolicyValidator.Problems(Policy).ToList().ForEach(found => Refuse(found.Field, found.Problem));
        }
    }

    public Policy Policy { get; }

    public string Place { get; }

    public IReadOnlyList<string> Problems => _problems;

    public static bool IsEmpty(YamlNode node) => node is YamlScalarNode { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" };

    private JsonNode? Convert(YamlNode node, Type type, string path)
    {
        _lines.TryAdd(path, node.Start.Line);
        var info = RestowJson.Options.GetTypeInfo(Nullable.GetUnderlyingType(type) ?? type);
        return (info.Kind, node) switch
        {
            (JsonTypeInfoKind.Object, YamlMappingNode members) => Members(members, info, path),
            (JsonTypeInfoKind.Object, _) => Refuse(path, $"must be a mapping with any of: {Names(info)}"),
            (JsonTypeInfoKind.Enumerable, _) => new JsonArray([.. (node is YamlSequenceNode list ? list.Children : [node])
                .Select((item, index) => IsEmpty(item) ? null : Convert(item, info.ElementType!, $"{path}[{index}]"))]),
            (_, YamlScalarNode { Value: { } text }) => Value(text.Trim(), info.Type, path),
            _ => Refuse(path, "must be a single value"),
        };
    }

    private static string Names(JsonTypeInfo info) => string.Join(", ", info.Properties.Select(property => property.Name));

    private JsonObject Members(YamlMappingNode members, JsonTypeInfo info, string path)
    {
        JsonObject result = [];
        foreach (var (key, value) in members)
        {
            var name = (key as YamlScalarNode)?.Value?.Trim();
            var property = info.Properties.FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            var field = $"{path}.{property?.Name ?? name}".TrimStart('.');
            _lines[field] = key.Start.Line;
            if (property is null || result.ContainsKey(property.Name))
            {
                Refuse(field, property is null ? $"is unknown; here a policy takes {Names(info)}" : "is given twice");
            }
            else if (value is YamlScalarNode { Style: ScalarStyle.Plain, Value: "" })
            {
                // Read as absent, a scope or a list of windows that has lost its lines would allow everything.
                Refuse(field, "is empty; give it a value, or leave it out");
            }
            else if (!IsEmpty(value) && Convert(value, property.PropertyType, field) is { } converted)
            {
                result[property.Name] = converted;
            }
        }

        return result;
    }

    private JsonNode? Value(string text, Type type, string path)
    {
        if (type == typeof(string))
        {
            return text;
        }

        if (type.IsEnum)
        {
            return Enum.GetNames(type).Contains(text, StringComparer.OrdinalIgnoreCase) ? text : Refuse(path, $"must be one of {string.Join(", ", Enum.GetNames(type)).ToLowerInvariant()}");
        }

        if (type == typeof(bool))
        {
            return text.ToUpperInvariant() switch { "TRUE" or "YES" or "ON" => true, "FALSE" or "NO" or "OFF" => false, _ => Refuse(path, "must be true or false") };
        }

        // No thousands separator is read, as 1,500 is another number in another country.
        var digits = path is "triggers.lowUse.below" or "planning.headroom" ? text.TrimEnd('%') : text;
        return !decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? Refuse(path, $"must be a number such as 1500 or 0.5, not \"{text}\"")
            : type == typeof(double) ? number
            : decimal.IsInteger(number) && Math.Abs(number) <= (type == typeof(int) ? int.MaxValue : long.MaxValue) ? (long)number
            : Refuse(path, $"must be a whole number, not {text}");
    }

    /// <summary>A field that is missing is reported at the nearest one around it.</summary>
    private JsonNode? Refuse(string field, string problem)
    {
        var known = field;
        while (!_lines.ContainsKey(known))
        {
            known = known[..Math.Max(0, known.LastIndexOfAny(['.', '[']))];
        }

        var line = _lines[known];
        _problems.Add($"{_file}:{line}: {(field == "" ? "a policy" : field)} {problem}");
        return null;
    }
}
