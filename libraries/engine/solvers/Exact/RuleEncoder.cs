using Google.OrTools.Sat;
using Restow.Rules.Fleets;
using Restow.Rules.Relations;
using static Restow.Solvers.Exact.Placements;

namespace Restow.Solvers.Exact;

/// <summary>States each rule between pods as linear constraints. Which pods and domains a rule covers comes from the rule itself.</summary>
/// <param name="today">A timeline with no move.</param>
internal sealed class RuleEncoder(Placements placements, Timeline today)
{
    private readonly CpModel _model = placements.Model;

    public void Add(Rule rule)
    {
        switch (rule)
        {
            case LatencyRule latency:
                AddLatency(latency);
                break;
            case CollapseRule collapse:
                AddCollapse(collapse);
                break;
            case SpreadRule spread:
                AddSpread(spread);
                break;
            case ExclusionRule exclusion:
                Array.ForEach(placements.Slots, slot => AddExclusion(exclusion, slot));
                break;
            case AffinityRule affinity:
                Array.ForEach(placements.Slots, slot => AddAffinity(affinity, slot));
                break;
            case QuotaRule quota:
                Array.ForEach(placements.Slots, slot => AddQuota(quota, slot));
                break;
            case AttachRule attach:
                Array.ForEach(placements.Slots, slot => AddAttach(attach, slot));
                break;
            case DepartureBudgetRule budget:
                AddDepartures(budget);
                break;
            case KeptPreferenceRule kept:
                _model.Add(new PreferenceEncoder(placements).HarmOf(kept.Preference) == 0);
                break;
            case SameRegionRule:
                // It concerns one pod, so the targets that break it are not in the model.
                break;
            case LandingRule:
                // It rests on the order of restarts, which the model lacks. Each solution is checked against it.
                break;
            default:
                throw new NotSupportedException($"The exact model has no form of {rule.GetType().Name}.");
        }
    }

    public static LinearExpr SkewAfter(Placements placements, SpreadRule rule, int slot)
    {
        var model = placements.Model;
        var places = ByDomain(rule.Topology, rule.Counted.SelectMany(copy => placements.After(copy, slot)));
        var counts = Enumerable.Range(0, rule.Topology.Count).Select(domain => Sum(places[domain])).DefaultIfEmpty(LinearExpr.Constant(0)).ToList();
        var (most, least) = (model.NewIntVar(0, rule.Counted.Length, ""), model.NewIntVar(0, rule.Counted.Length, ""));
        model.AddMaxEquality(most, counts);
        model.AddMinEquality(least, rule.LacksDomains ? [LinearExpr.Constant(0)] : counts);
        return most - least;
    }

    public static ILookup<int, ILiteral> ByDomain(Topology topology, IEnumerable<(Node Node, ILiteral IsThere)> places) =>
        places.ToLookup(place => topology[place.Node.Index], place => place.IsThere);

    private void AddLatency(LatencyRule rule)
    {
        foreach (var caller in rule.Callers)
        {
            foreach (var peer in rule.Peers.Where(peer => peer != caller && (caller.CanMove || peer.CanMove)))
            {
                var wasMet = rule.IsMet(caller.Home.Region, peer.Home.Region) ? _model.TrueLiteral() : _model.FalseLiteral();
                foreach (var slot in placements.Slots)
                {
                    var isMet = wasMet == _model.TrueLiteral() ? wasMet : _model.NewBoolVar("");
                    var there = placements.After(peer, slot).ToList();
                    foreach (var here in placements.After(caller, slot).GroupBy(place => place.Node.Region, place => place.IsThere))
                    {
                        var near = Sum(there.Where(place => rule.IsMet(here.Key, place.Node.Region)).Select(place => place.IsThere));
                        _model.Add(Sum(here) + wasMet.AsExpr() - 1 <= near);
                        _model.Add(Sum(here) + near - 1 <= isMet.AsExpr());
                    }

                    wasMet = isMet;
                }
            }
        }
    }

    private void AddCollapse(CollapseRule rule)
    {
        var wasSpread = rule.IsSpreadAfter(today, 0) ? _model.TrueLiteral() : _model.FalseLiteral();
        foreach (var slot in placements.Slots)
        {
            var isSpread = wasSpread == _model.TrueLiteral() ? wasSpread : _model.NewBoolVar("");
            var first = ByDomain(rule.Topology, placements.After(rule.Replicas[0], slot));
            var all = ByDomain(rule.Topology, rule.Replicas.SelectMany(pod => placements.After(pod, slot)));
            foreach (var domain in first)
            {
                _model.Add(Sum(all[domain.Key]) + wasSpread.AsExpr() <= rule.Replicas.Count);
                _model.Add(Sum(all[domain.Key]) >= (Sum(domain) - isSpread.AsExpr()) * rule.Replicas.Count);
            }

            wasSpread = isSpread;
        }
    }

    private void AddSpread(SpreadRule rule)
    {
        var before = LinearExpr.Constant(rule.SkewAfter(today, 0));
        foreach (var slot in placements.Slots)
        {
            var skew = SkewAfter(placements, rule, slot);
            var (isWithin, isNoWorse) = (_model.NewBoolVar(""), _model.NewBoolVar(""));
            _model.Add(skew <= rule.MaxSkew).OnlyEnforceIf(isWithin);
            _model.Add(skew <= before).OnlyEnforceIf(isNoWorse);
            foreach (var carrier in rule.Carriers)
            {
                foreach (var (node, isThere) in placements.After(carrier, slot))
                {
                    _model.AddBoolOr(
                        carrier.IsReplacement && rule.Topology[node.Index] == Topology.None ? [isThere.Not()]
                        : SpreadRule.IsNewcomer(carrier) ? [isThere.Not(), isWithin]
                        : [isThere.Not(), isWithin, isNoWorse]);
                }
            }

            before = skew;
        }
    }

    private void AddExclusion(ExclusionRule rule, int slot)
    {
        var places = rule.Owners.Union(rule.Rivals).ToDictionary(copy => copy, copy => ByDomain(rule.Topology, placements.During(copy, slot)));
        foreach (var owner in rule.Owners)
        {
            foreach (var rival in rule.Rivals.Where(rival => rival != owner && (owner.IsReplacement || rival.IsReplacement)))
            {
                foreach (var domain in places[owner].Where(domain => domain.Key != Topology.None && places[rival].Contains(domain.Key)))
                {
                    placements.Charge(10);
                    _model.AddAtMostOne(domain.Concat(places[rival][domain.Key]));
                }
            }
        }
    }

    private void AddAffinity(AffinityRule rule, int slot)
    {
        foreach (var follower in rule.Followers)
        {
            var others = Array.FindAll(rule.Anchors, anchor => anchor.Pod != follower.Pod);
            var now = ByDomain(rule.Topology, others.SelectMany(anchor => placements.After(anchor, slot)));
            var before = ByDomain(rule.Topology, follower.IsReplacement ? [] : others.SelectMany(anchor => placements.After(anchor, slot - 1)));
            foreach (var domain in ByDomain(rule.Topology, placements.After(follower, slot)))
            {
                var anchors = Sum(domain.Key == Topology.None ? [] : now[domain.Key]);
                if (follower.IsReplacement && (domain.Key == Topology.None || !rule.IsOwnAnchor(follower)))
                {
                    _model.Add(Sum(domain) <= anchors);
                }

                if (domain.Key != Topology.None && before.Contains(domain.Key))
                {
                    var hadAnchor = _model.NewBoolVar("");
                    _model.AddBoolAnd(before[domain.Key].Select(wasThere => wasThere.Not())).OnlyEnforceIf(hadAnchor.Not());
                    _model.Add(Sum(domain) + hadAnchor - 1 <= anchors);
                }
            }
        }
    }

    private void AddQuota(QuotaRule rule, int slot)
    {
        var growth = rule.Charges.Select(charge =>
            (Sum(placements.During(charge.Copy, slot).Select(place => place.IsThere)) - (charge.Copy.IsReplacement ? 0 : 1)) * charge.Amount);
        placements.AddLimit(LinearExpr.Sum(growth), rule.Free, rule.Free < 0, () => rule.Charges.SelectMany(charge => placements.Starts(charge.Copy, slot)).Select(start => start.Starts));
    }

    private void AddDepartures(DepartureBudgetRule rule)
    {
        var abroad = rule.Pods.SelectMany(pod => pod.Replacements.Where(copy => copy.Cluster != pod.Home.Cluster));
        var arrivals = abroad.SelectMany(copy => placements.After(copy, placements.Last));
        _model.Add(Sum(arrivals.Select(place => place.IsThere)) <= rule.Allowed);
    }

    private void AddAttach(AttachRule rule, int slot)
    {
        var mounts =
            from user in rule.Volumes
            from place in placements.During(user.Key, slot)
            where rule.Limits.ContainsKey(place.Node)
            from volume in user.Value
            group (Copy: user.Key, Volume: volume, place.IsThere) by place.Node;
        var starts = rule.Volumes.Keys.SelectMany(copy => placements.Starts(copy, slot)).ToLookup(start => start.Node, start => start.Starts);
        foreach (var node in mounts)
        {
            List<ILiteral> attached = [];
            foreach (var users in node.GroupBy(mount => mount.Volume))
            {
                attached.Add(_model.NewBoolVar(""));
                _model.AddBoolAnd(users.Select(user => user.IsThere.Not())).OnlyEnforceIf(attached[^1].Not());
            }

            var attachedToday = node.Where(mount => !mount.Copy.IsReplacement).DistinctBy(mount => mount.Volume).Count();
            placements.AddLimit(Sum(attached), rule.Limits[node.Key], attachedToday > rule.Limits[node.Key], () => starts[node.Key]);
        }
    }
}
