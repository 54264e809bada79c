using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Hosting.Settings;

namespace Restow.Agent.Inventory;

/// <summary>Publishes a snapshot in bounded chunks, then numbered deltas and heartbeats.</summary>
internal sealed class InventoryReporter(IClusterInventory inventory, IMessageSender sender, AgentSettings settings, TimeProvider time, ILogger log)
    : PeriodicWorker(settings.Heartbeat / 12, time, log)
{
    public const int MaxChunkBytes = 400_000;
    private const int MaxRemovalsInDelta = 1000;
    private const int MaxAnswers = 8;

    private readonly ConcurrentQueue<SnapshotRequest> _requests = [];
    private IReadOnlyList<Guid> _answers = [];
    private Guid? _epoch;
    private long _number;
    private DateTimeOffset _sentAt;

    public void Take(SnapshotRequest request)
    {
        _requests.Enqueue(request);
        Wake();
    }

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        await AnswerRequestsAsync(stopping);
        if (!inventory.IsCurrent)
        {
            return;
        }

        // Changes that are taken but not sent are lost, so any failure below starts a new epoch.
        var (epoch, isNew) = (_epoch ?? Guid.NewGuid(), _epoch is null);
        _epoch = null;
        var changes = inventory.Cache.TakeChanges(everything: isNew);
        foreach (var message in isNew ? Snapshot(epoch, changes) : Deltas(epoch, changes))
        {
            await sender.PublishAsync(message, stopping);
            _sentAt = Time.GetUtcNow();
        }

        _epoch = epoch;
    }

    private static bool IsRequired(Fact fact) => fact is not OptionalFact;

    /// <summary>At least one part, though it may be empty.</summary>
    private static List<List<Fact>> Split(IEnumerable<Fact> facts)
    {
        List<List<Fact>> parts = [[]];
        var bytes = 0;
        foreach (var fact in facts)
        {
            var size = JsonSerializer.SerializeToUtf8Bytes(fact, RestowJson.Options).Length;
            if (bytes > 0 && bytes + size > MaxChunkBytes)
            {
                parts.Add([]);
                bytes = 0;
            }

            parts[^1].Add(fact);
            bytes += size;
        }

        return parts;
    }

    private async Task AnswerRequestsAsync(CancellationToken stopping)
    {
        // Repeats pile up during a long list; one snapshot answers them all.
        while (_requests.TryDequeue(out var request))
        {
            _epoch = null;
            if (request.RelistId is { } id && !_answers.Contains(id))
            {
                await inventory.RelistAsync().WaitAsync(stopping);
                _answers = [.. _answers.Append(id).TakeLast(MaxAnswers)];
            }
        }
    }

    private IEnumerable<object> Snapshot(Guid epoch, CacheChanges all)
    {
        _number = 0;
        var parts = Split(all.Changed);
        return parts.Select((facts, index) => new InventoryChunk(settings.Cluster, epoch, index, parts.Count, facts.FindAll(IsRequired))
        {
            OptionalFacts = [.. facts.OfType<OptionalFact>()],
            ReleaseMode = HyphenatedEnum.Spell(settings.Release),
            ProvisionMode = HyphenatedEnum.Spell(settings.Provision),
            Answers = _answers,
            MovesAllowed = settings.AllowMoves,
            TakesBatches = true,
            Prices = index == 0 ? all.Prices : null,
        });
    }

    private IEnumerable<object> Deltas(Guid epoch, CacheChanges changes)
    {
        InventoryDelta Next() => new(settings.Cluster, epoch, ++_number);

        foreach (var facts in Split(changes.Changed).Where(facts => facts.Count > 0))
        {
            yield return Next() with
            {
                Changed = facts.FindAll(IsRequired),
                OptionalChanged = [.. facts.OfType<OptionalFact>()],
                OldestChangeAt = changes.OldestAt,
            };
        }

        foreach (var keys in changes.Removed.Chunk(MaxRemovalsInDelta))
        {
            yield return Next() with { Removed = keys, OldestChangeAt = changes.OldestAt };
        }

        if (changes.Prices is not null || Time.GetUtcNow() - _sentAt >= settings.Heartbeat)
        {
            yield return Next() with { Prices = changes.Prices };
        }
    }
}
