using System.Globalization;
using System.Text.Json;

namespace Restow.Simulator.Objects;

/// <summary>Resource quantities by name, in cores, bytes and counts. A missing resource is zero.</summary>
internal sealed class Amounts
{
    private const string Prefixes = "KMGTPE";

    private readonly Dictionary<string, decimal> _values = [];

    public IEnumerable<string> Names => _values.Keys;

    public decimal this[string name]
    {
        get => _values.GetValueOrDefault(name);
        set => _values[name] = value;
    }

    public static Amounts Of(JsonElement quantities)
    {
        var amounts = new Amounts();
        foreach (var (name, text) in quantities.Map())
        {
            amounts[name] = Parse(text);
        }

        return amounts;
    }

    /// <summary>Sidecars add to the containers; any other init container only runs beside the sidecars before it.</summary>
    /// <param name="side"><c>requests</c> or <c>limits</c>.</param>
    public static Amounts OfPod(JsonElement spec, string side)
    {
        Amounts total = new(), peak = new();
        foreach (var init in spec.Items("initContainers"))
        {
            var own = OfContainer(init, side);
            if (init.Text("restartPolicy") == "Always")
            {
                total.Add(own);
            }
            else
            {
                peak.RaiseTo(own.Add(total));
            }
        }

        foreach (var container in spec.Items("containers"))
        {
            total.Add(OfContainer(container, side));
        }

        total.RaiseTo(peak).Replace(Of(spec.At("resources", side))).Add(Of(spec.At("overhead")));
        total["pods"] = 1;
        return total;
    }

    /// <summary>A limit stands in for a missing request.</summary>
    public static Amounts OfContainer(JsonElement container, string side) =>
        Of(container.At("resources", "limits")).Replace(Of(container.At("resources", side)));

    public static decimal Parse(string text)
    {
        var number = text.TrimEnd("numkKMGTPEi".ToCharArray());
        var scale = text[number.Length..] switch
        {
            "" => 1m,
            "n" => 1e-9m,
            "u" => 1e-6m,
            "m" => 1e-3m,
            "k" => 1e3m,
            [not 'K' and var prefix] when Prefixes.Contains(prefix) => Power(1000, prefix),
            [var prefix, 'i'] when Prefixes.Contains(prefix) => Power(1024, prefix),
            _ => throw new FormatException($"'{text}' is not a quantity"),
        };
        return decimal.Parse(number, NumberStyles.Float, CultureInfo.InvariantCulture) * scale;
    }

    public static string Format(decimal value)
    {
        if (value != decimal.Truncate(value))
        {
            return FormattableString.Invariant($"{decimal.Ceiling(value * 1000):0}m");
        }

        var suffix = "";
        for (var step = 0; step < Prefixes.Length && value != 0 && value % 1024 == 0; step++)
        {
            value /= 1024;
            suffix = $"{Prefixes[step]}i";
        }

        return FormattableString.Invariant($"{value:0}{suffix}");
    }

    public Amounts Add(Amounts other) => Combine(other, (mine, theirs) => mine + theirs);

    private Amounts RaiseTo(Amounts other) => Combine(other, Math.Max);

    private Amounts Replace(Amounts other) => Combine(other, (_, theirs) => theirs);

    private Amounts Combine(Amounts other, Func<decimal, decimal, decimal> combine)
    {
        foreach (var (name, value) in other._values)
        {
            this[name] = combine(this[name], value);
        }

        return this;
    }

    private static decimal Power(decimal radix, char prefix) =>
        Enumerable.Repeat(radix, Prefixes.IndexOf(prefix) + 1).Aggregate(decimal.Multiply);
}
