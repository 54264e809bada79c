using System.Globalization;
using System.Text.RegularExpressions;
using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

internal readonly record struct LatencyBound((string Namespace, string Name) Workload, double Milliseconds);

/// <summary>What one <c>restow.io/max-latency</c> annotation says. Its good parts hold even if another is bad.</summary>
internal sealed partial record LatencyBounds(IReadOnlyList<LatencyBound> Bounds, string? BadPart)
{
    private static readonly LatencyBounds None = new([], null);

    public static LatencyBounds Of(Pod pod)
    {
        if (pod.Annotation(RestowAnnotations.MaxLatency) is not { } text)
        {
            return None;
        }

        List<LatencyBound> bounds = [];
        string? bad = null;
        foreach (var part in text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            if (Bound().Match(part) is { Success: true, Groups: var groups })
            {
                var @namespace = groups["namespace"].Success ? groups["namespace"].Value : pod.Namespace;
                bounds.Add(new((@namespace, groups["name"].Value), double.Parse(groups["ms"].ValueSpan, CultureInfo.InvariantCulture)));
            }
            else
            {
                bad ??= part;
            }
        }

        return new(bounds, bad);
    }

    [GeneratedRegex(@"^(?:(?<namespace>[^/=\s]+)/)?(?<name>[^/=\s]+)\s*=\s*(?<ms>[0-9]{1,9}(?:\.[0-9]+)?)\s*ms\z")]
    private static partial Regex Bound();
}
