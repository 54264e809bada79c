using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Relations;

namespace Restow.Rules.Preferences;

/// <summary>A <c>ScheduleAnyway</c> constraint. Its skew is counted as a hard one's is, and each step above <c>maxSkew</c> is a violation.</summary>
internal sealed class SpreadPreference(SpreadRule spread) : Preference(spread.Members)
{
    public SpreadRule Spread => spread;

    public override Pod Carrier => spread.Carriers[0].Pod;

    public override string Wish => $"a skew of at most {spread.MaxSkew} over {spread.TopologyKey}";

    public static IEnumerable<Preference> Of(Cluster cluster, LabelIndex index) =>
        SpreadRule.Of(cluster, index, shape => shape.Preferences?.Spread ?? []).Select(spread => new SpreadPreference(spread));

    public override int Violations(Timeline timeline) => Math.Max(0, spread.SkewAfter(timeline, End) - spread.MaxSkew);
}
