using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>A controller's informer: its own copy of one kind, which gets each change in order, but late.</summary>
internal sealed class LaggingCache(Agenda agenda, Action<Change> onChange)
{
    private TimeSpan _lastDue;

    public ObjectIndex Objects { get; } = new();

    public TimeSpan Lag { get; set; }

    public void Offer(Change change)
    {
        _lastDue = TimeSpan.FromTicks(Math.Max(_lastDue.Ticks, (agenda.Now + Lag).Ticks));
        agenda.At(_lastDue, () =>
        {
            Objects.Apply(change);
            onChange(change);
        });
    }
}
