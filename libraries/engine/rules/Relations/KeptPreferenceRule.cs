using Restow.Rules.Fleets;
using Restow.Rules.Preferences;

namespace Restow.Rules.Relations;

/// <summary>Under <c>--preferences keep</c>. It binds the outcome only, so that pods can trade places one at a time.</summary>
internal sealed class KeptPreferenceRule(Preference preference) : Rule(preference.Pods)
{
    public Preference Preference => preference;

    public override RestartTie RestartTie => RestartTie.None;

    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1) =>
        preference.Harm(timeline) > 0 && Array.Find(Pods, timeline.Moves) is { } mover ? new Breach(timeline.SlotOf(mover), mover) : null;

    public override Fault Explain(Timeline timeline, Breach breach) => new("Preference", $"{preference}, and --preferences keep makes that binding");

    /// <summary>The moves without which the harm is less or, if no single one does that, all.</summary>
    public override IEnumerable<Pod> Causes(Timeline timeline, Breach breach)
    {
        var (harm, movers) = (preference.Harm(timeline), Array.FindAll(Pods, timeline.Moves));
        return Array.FindAll(movers, AddsHarm) is [_, ..] causes ? causes : movers;

        bool AddsHarm(Pod pod)
        {
            var (target, slot) = (timeline.TargetOf(pod), timeline.SlotOf(pod));
            timeline.Stay(pod);
            var without = preference.Harm(timeline);
            timeline.Move(pod, target, slot);
            return without < harm;
        }
    }
}
