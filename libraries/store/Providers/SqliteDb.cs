using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;

namespace Restow.Store.Providers;

internal sealed class SqliteDb(string path) : RestowDb
{
    // The transaction itself begins IMMEDIATE, which takes SQLite's one write lock.
    public override Task LockForWritingAsync(CancellationToken cancellation) => Task.CompletedTask;

    public override void ClearPool() => SqliteConnection.ClearPool((SqliteConnection)Database.GetDbConnection());

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        optionsBuilder.UseSqlite(new SqliteConnectionStringBuilder { DataSource = path }.ToString()).UseSnakeCaseNamingConvention();

    internal sealed class ForMigrations : IDesignTimeDbContextFactory<SqliteDb>
    {
        public SqliteDb CreateDbContext(string[] args) => new(":memory:");
    }
}
