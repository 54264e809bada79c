using System.Collections.Concurrent;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;

namespace Restow.Platform.Tests.Support;

/// <summary>Stands between the services and the real bus. It outlives their restarts, so a late message can reach a later process.</summary>
internal sealed class TestBus : IMessageSender
{
    private IMessageSender? _current;
    private Func<object, bool> _lost = _ => false;
    private Action<object> _before = _ => { };

    /// <summary>For each message, the delay of each delivery: none loses it, two repeat it.</summary>
    public Func<object, TimeSpan[]> Deliveries { get; set; } = _ => [TimeSpan.Zero];

    /// <summary>Each message, and after a batch each command or report in it.</summary>
    public ConcurrentQueue<object> Sent { get; } = [];

    /// <summary>The message, and whatever is batched in it.</summary>
    public static IEnumerable<object> PartsOf(object message) => message switch
    {
        StepBatch batch => [batch, .. batch.Steps],
        StepBatchReport batch => [batch, .. batch.Reports],
        _ => [message],
    };

    public void Install(IServiceCollection services) => services.AddSingleton<IMessageSender>(provider =>
    {
        _current = new BusSender(provider.GetRequiredService<IBus>());
        return this;
    });

    /// <summary>A command or a report is also taken out of a batch, so that a test can hold one kind of step back.</summary>
    public void Lose(Func<object, bool> lost) => _lost = lost;

    /// <summary>Makes the change once, just before the first such message is delivered. The result has a value from then on.</summary>
    public Lazy<bool> Before(Func<object, bool> isDue, Action change)
    {
        var once = new Lazy<bool>(() =>
        {
            change();
            return true;
        });
        _before += message => _ = isDue(message) && once.Value;
        return once;
    }

    public void Heal() => Lose(_ => false);

    public bool HasSent(StepKind kind) => Sent.OfType<StepCommand>().Any(command => command.Kind == kind);

    public Task SendAsync(string queue, object message, CancellationToken cancellation) =>
        DeliverAsync(message, (bus, rest, token) => bus.SendAsync(queue, rest, token), cancellation);

    public Task PublishAsync(object message, CancellationToken cancellation) =>
        DeliverAsync(message, (bus, rest, token) => bus.PublishAsync(rest, token), cancellation);

    private async Task DeliverAsync(object message, Func<IMessageSender, object, CancellationToken, Task> deliver, CancellationToken cancellation)
    {
        foreach (var part in PartsOf(message))
        {
            Sent.Enqueue(part);
            _before(part);
        }

        var rest = message switch
        {
            StepBatch batch => batch with { Steps = [.. batch.Steps.Where(step => !_lost(step))] },
            StepBatchReport batch => batch with { Reports = [.. batch.Reports.Where(report => !_lost(report))] },
            _ => message,
        };
        foreach (var delay in _lost(message) ? [] : Deliveries(message))
        {
            if (delay == TimeSpan.Zero)
            {
                await deliver(_current!, rest, cancellation);
            }
            else
            {
                // One that finds the bus stopped is lost, which a late message may be.
                _ = Task.Delay(delay, CancellationToken.None).ContinueWith(_ => deliver(_current!, rest, CancellationToken.None), TaskScheduler.Default);
            }
        }
    }
}
