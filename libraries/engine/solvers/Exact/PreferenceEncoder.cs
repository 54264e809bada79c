using Google.OrTools.Sat;
using Restow.Rules.Fleets;
using Restow.Rules.Preferences;
using static Restow.Solvers.Exact.Placements;

namespace Restow.Solvers.Exact;

/// <summary>States each soft rule's violations after the last slot. Each expression may exceed the true count, but never needs to.</summary>
internal sealed class PreferenceEncoder(Placements placements)
{
    private readonly CpModel _model = placements.Model;

    public LinearExpr HarmOf(Preference preference)
    {
        var (violations, most) = preference switch
        {
            NodePreference node => (OfNode(node), 2),
            PodPreference { IsApart: true } apart => (Pairs(apart), (long)apart.Parties.Length * apart.Parties.Length),
            PodPreference together => (Alone(together), together.Parties.Length),
            SpreadPreference { Spread: var spread } =>
                (RuleEncoder.SkewAfter(placements, spread, placements.Last) - spread.MaxSkew, spread.Counted.Length),
            _ => throw new NotSupportedException($"The exact model has no form of {preference.GetType().Name}."),
        };
        var harm = _model.NewIntVar(0, most, "");
        _model.Add(harm >= violations - preference.Today);
        return harm;
    }

    private LinearExpr OfNode(NodePreference preference) => LinearExpr.Sum(
        placements.After(preference.Carrier, placements.Last).Select(place => place.IsThere.AsExpr() * preference.ViolationsOn(place.Node.Index)));

    private List<(Party Party, ILookup<int, ILiteral> Domains)> PlacesOf(PodPreference preference) =>
        [.. preference.Parties.Select(party => (party, RuleEncoder.ByDomain(preference.Topology, placements.After(party.Copy, placements.Last))))];

    private LinearExpr Pairs(PodPreference preference)
    {
        var places = PlacesOf(preference);
        List<ILiteral> pairs = [];
        foreach (var (index, (one, here)) in places.Index())
        {
            foreach (var (_, there) in places.Take(index).Where(each => Repel(one, each.Party)))
            {
                pairs.Add(_model.NewBoolVar(""));
                foreach (var domain in here.Where(domain => domain.Key != Topology.None && there.Contains(domain.Key)))
                {
                    placements.Charge(10);
                    _model.Add(Sum(domain) + Sum(there[domain.Key]) - 1 <= pairs[^1].AsExpr());
                }
            }
        }

        return Sum(pairs);

        static bool Repel(Party one, Party other) =>
            one.Copy.Pod != other.Copy.Pod && ((one.HasTerm && other.IsSelected) || (other.HasTerm && one.IsSelected));
    }

    private LinearExpr Alone(PodPreference preference)
    {
        var places = PlacesOf(preference);
        List<ILiteral> alone = [];
        foreach (var (party, here) in places.Where(each => each.Party.HasTerm))
        {
            var company = places.FindAll(each => each.Party.IsSelected && each.Party.Copy.Pod != party.Copy.Pod);
            alone.Add(_model.NewBoolVar(""));
            foreach (var domain in here)
            {
                placements.Charge(company.Count);
                var near = domain.Key == Topology.None ? [] : company.SelectMany(each => each.Domains[domain.Key]);
                _model.Add(Sum(domain) - Sum(near) <= alone[^1].AsExpr());
            }
        }

        return Sum(alone);
    }
}
