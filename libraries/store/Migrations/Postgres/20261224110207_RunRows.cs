using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Restow.Store.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class RunRows : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "progress",
                table: "runs",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "lost_clusters",
                table: "plans",
                type: "text",
                nullable: false,
                defaultValueSql: "'[]'");

            migrationBuilder.CreateTable(
                name: "run_moves",
                columns: table => new
                {
                    plan_id = table.Column<Guid>(type: "uuid", nullable: false),
                    id = table.Column<int>(type: "integer", nullable: false),
                    progress = table.Column<string>(type: "text", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_run_moves", x => new { x.plan_id, x.id });
                });

            migrationBuilder.CreateTable(
                name: "run_nodes",
                columns: table => new
                {
                    plan_id = table.Column<Guid>(type: "uuid", nullable: false),
                    id = table.Column<int>(type: "integer", nullable: false),
                    progress = table.Column<string>(type: "text", nullable: false),
                    has_own_cordon = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_run_nodes", x => new { x.plan_id, x.id });
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "run_moves");

            migrationBuilder.DropTable(
                name: "run_nodes");

            migrationBuilder.DropColumn(
                name: "progress",
                table: "runs");

            migrationBuilder.DropColumn(
                name: "lost_clusters",
                table: "plans");
        }
    }
}
