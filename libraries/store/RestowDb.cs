using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Store.Audit;
using Restow.Store.Costs;
using Restow.Store.Outbox;
using Restow.Store.Plans;
using Restow.Store.Policies;
using Restow.Store.Requests;
using Restow.Store.Runs;
using Restow.Store.Tokens;
using Restow.Store.Webhooks;

namespace Restow.Store;

/// <summary>The model that SQLite and PostgreSQL share. Each has a subclass, because each needs migrations of its own.</summary>
internal abstract class RestowDb : DbContext
{
    public DbSet<PlanRecord> Plans => Set<PlanRecord>();

    public DbSet<ReleaseRecord> Releases => Set<ReleaseRecord>();

    public DbSet<PurchaseRecord> Purchases => Set<PurchaseRecord>();

    public DbSet<RunRecord> Runs => Set<RunRecord>();

    public DbSet<RunMoveRecord> RunMoves => Set<RunMoveRecord>();

    public DbSet<RunNodeRecord> RunNodes => Set<RunNodeRecord>();

    public DbSet<AuditEntry> Audit => Set<AuditEntry>();

    public DbSet<OutboxMessage> Outbox => Set<OutboxMessage>();

    public DbSet<TokenRecord> Tokens => Set<TokenRecord>();

    public DbSet<PolicyRecord> Policies => Set<PolicyRecord>();

    public DbSet<PolicyVersionRecord> PolicyVersions => Set<PolicyVersionRecord>();

    public DbSet<StopSwitch> StopSwitch => Set<StopSwitch>();

    public DbSet<RequestRecord> Requests => Set<RequestRecord>();

    public DbSet<WebhookCursor> Webhooks => Set<WebhookCursor>();

    public DbSet<CostSample> Costs => Set<CostSample>();

    /// <summary>Shuts out every other process's writers until the transaction ends.</summary>
    public abstract Task LockForWritingAsync(CancellationToken cancellation);

    /// <summary>Closes the connections that the provider keeps for the whole process.</summary>
    public abstract void ClearPool();

    public virtual Task MigrateAsync(CancellationToken cancellation) => Database.MigrateAsync(cancellation);

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        // SQLite cannot compare or sort a DateTimeOffset.
        configurationBuilder.Properties<DateTimeOffset>().HaveConversion<UtcConverter>();
        configurationBuilder.Properties<PlanState>().HaveConversion<string>();
        configurationBuilder.Properties<RunWish>().HaveConversion<string>();
        configurationBuilder.Properties<ReleaseState>().HaveConversion<string>();
        configurationBuilder.Properties<Role>().HaveConversion<string>();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<PlanRecord>(plan =>
        {
            plan.Property(record => record.Id).ValueGeneratedNever();
            plan.HasIndex(record => record.State);
            plan.HasIndex(record => new { record.Policy, record.Id });
            plan.HasMany(record => record.Releases).WithOne().HasForeignKey(release => release.PlanId);
            plan.HasMany(record => record.Purchases).WithOne().HasForeignKey(purchase => purchase.PlanId);
            AsJson(plan.Property(record => record.Options));
            AsJson(plan.Property(record => record.Plan));
            AsJson(plan.Property(record => record.Summary));
            AsJson(plan.Property(record => record.Approvals));
            AsJson(plan.Property(record => record.Clusters));
            AsJson(plan.Property(record => record.Decision));
            AsJson(plan.Property(record => record.Progress));
            AsJson(plan.Property(record => record.LostClusters));
            plan.Property(record => record.LostClusters).HasDefaultValueSql("'[]'");
        });
        modelBuilder.Entity<ReleaseRecord>().HasIndex(release => release.State);
        modelBuilder.Entity<PurchaseRecord>(purchase =>
        {
            purchase.HasKey(row => new { row.PlanId, row.Id });
            AsJson(purchase.Property(row => row.Progress));
        });
        modelBuilder.Entity<RunRecord>(run =>
        {
            run.HasKey(record => record.CorrelationId);
            run.Property(record => record.CorrelationId).ValueGeneratedNever();
            run.HasOne<PlanRecord>().WithOne().HasForeignKey<RunRecord>(record => record.CorrelationId);
            run.HasIndex(record => record.DueAt);
            AsJson(run.Property(record => record.HeldClusters));
            AsJson(run.Property(record => record.Progress));
        });
        modelBuilder.Entity<RunMoveRecord>(move =>
        {
            move.HasKey(row => new { row.PlanId, row.Id });
            AsJson(move.Property(row => row.Progress));
        });
        modelBuilder.Entity<RunNodeRecord>(node =>
        {
            node.HasKey(row => new { row.PlanId, row.Id });
            AsJson(node.Property(row => row.Progress));
        });
        modelBuilder.Entity<AuditEntry>(audit =>
        {
            audit.HasKey(entry => entry.Sequence);
            audit.Property(entry => entry.Sequence).ValueGeneratedNever();
            audit.HasIndex(entry => new { entry.Time, entry.Sequence });
            audit.HasIndex(entry => new { entry.Action, entry.Sequence });
            audit.HasIndex(entry => new { entry.Workload, entry.Sequence });
            audit.HasIndex(entry => new { entry.PlanId, entry.Sequence });
            audit.HasIndex(entry => new { entry.Actor, entry.Sequence });
            audit.HasIndex(entry => new { entry.Cluster, entry.Sequence });
            audit.HasIndex(entry => new { entry.Namespace, entry.Sequence });
        });
        modelBuilder.Entity<TokenRecord>(token =>
        {
            token.HasKey(record => record.Name);
            token.HasIndex(record => record.Hash).IsUnique();
        });
        modelBuilder.Entity<PolicyRecord>(policy =>
        {
            policy.HasKey(record => record.Name);
            AsJson(policy.Property(record => record.Policy));
            AsJson(policy.Property(record => record.LastCheck));
        });
        modelBuilder.Entity<PolicyVersionRecord>(version =>
        {
            version.HasKey(record => new { record.Name, record.Version });
            AsJson(version.Property(record => record.Policy));
        });
        modelBuilder.Entity<RequestRecord>().HasIndex(request => request.CreatedAt);
        modelBuilder.Entity<WebhookCursor>().HasKey(cursor => cursor.Name);
        modelBuilder.Entity<CostSample>().HasIndex(sample => sample.Time);
    }

    // The values are immutable, so a change is always a new reference.
    private static void AsJson<T>(PropertyBuilder<T> property) => property.HasConversion(
        value => JsonSerializer.Serialize(value, RestowJson.Options),
        text => JsonSerializer.Deserialize<T>(text, RestowJson.Options)!,
        new ValueComparer<T>((a, b) => ReferenceEquals(a, b), value => value!.GetHashCode(), value => value));

    private sealed class UtcConverter() : ValueConverter<DateTimeOffset, DateTime>(
        time => time.UtcDateTime,
        stored => new DateTimeOffset(DateTime.SpecifyKind(stored, DateTimeKind.Utc)));
}
