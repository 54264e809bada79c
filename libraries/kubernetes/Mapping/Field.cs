using System.Globalization;
using System.Text.Json;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>
/// A value inside a Kubernetes object. An absent or null field reads as empty, as it does in Kubernetes;
/// one of the wrong type throws <see cref="FieldException"/>.
/// </summary>
internal readonly struct Field(JsonElement value)
{
    public bool Exists => value.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public int Count => Is(JsonValueKind.Array, "a list") ? value.GetArrayLength() : 0;

    public Field this[ReadOnlySpan<byte> name] => Is(JsonValueKind.Object, "an object") && value.TryGetProperty(name, out var child) ? new(child) : default;

    public IEnumerable<Field> Items() => Count == 0 ? [] : value.EnumerateArray().Select(item => new Field(item));

    public IEnumerable<KeyValuePair<string, Field>> Members() =>
        Is(JsonValueKind.Object, "an object") ? value.EnumerateObject().Select(member => KeyValuePair.Create(member.Name, new Field(member.Value))) : [];

    /// <summary>Numbers and booleans count as text: YAML that people write leaves out the quotes.</summary>
    public string? Text() => value.ValueKind switch
    {
        JsonValueKind.Undefined or JsonValueKind.Null => null,
        JsonValueKind.String => value.GetString(),
        JsonValueKind.Object or JsonValueKind.Array => throw Fault("text"),
        _ => value.GetRawText(),
    };

    public string? NonEmptyText() => Text() is { Length: > 0 } text ? text : null;

    public bool Flag() => value.ValueKind == JsonValueKind.True || (Exists && (bool.TryParse(Text(), out var flag) ? flag : throw Fault("true or false")));

    public long? Number() =>
        !Exists ? null
        : value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out var number) ? number
        : long.TryParse(Text(), NumberStyles.Float, CultureInfo.InvariantCulture, out number) ? number
        : throw Fault("a whole number");

    public int? Natural() => Number() switch
    {
        null => null,
        >= 0 and <= int.MaxValue and var number => (int)number,
        _ => throw Fault("a whole number from 0 to 2147483647"),
    };

    public DateTimeOffset? Time() =>
        !Exists ? null
        : DateTimeOffset.TryParse(Text(), CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time
        : throw Fault("a time such as 2025-01-31T12:00:00Z");

    public Int128 Thousandths() => Quantity.TryParse(Text() ?? "0", out var amount)
        ? amount
        : throw Fault(Text()!.StartsWith('-') ? "a quantity that is not negative" : "a quantity such as 250m, 1.5 or 2Gi");

    private bool Is(JsonValueKind kind, string expected) => value.ValueKind == kind || (Exists ? throw Fault(expected) : false);

    private FieldException Fault(string expected) => new(value, expected);
}
